from enum import IntEnum

class Rule(IntEnum):
    EBTZ = 0
    EBT = 1
    L1 = 2
    SCAD = 3
    MCP = 4
    QUOTA = 5
