from .bag_of_symbols import BagOfSymbols as BagOfSymbols
from .index import Index as Index
from .lsi import LSI as LSI
from .maps.map import Map as Map
