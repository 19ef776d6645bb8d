from .index import Index as Index
from .lsi import LSI as LSI
from .maps import Map as Map
