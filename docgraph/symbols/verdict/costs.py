import numpy as np
def least_costs(f):
    off=np.clip((np.abs(f['scale'])-.04)/.15,0,1)
    return (10*f['missing']+1.2*f['gap'])*(1+off)+1.5*f['fill']+4*np.maximum(f['stretch']-.02,0)+.3*f['slant']+off*(.2+f['error']+f['lettered'])+.1*f['error']
