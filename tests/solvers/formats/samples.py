"""Made-up files in each benchmark format."""

VRPLIB = """\
NAME : café
COMMENT : Made up: four nodes
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
DISTANCE : 90
SERVICE_TIME : 2
NODE_COORD_SECTION
1 3 4
2 6 8
3 0 0
4 -5 0.5
DEMAND_SECTION
1 4
2 5
3 0
4 6
DEPOT_SECTION
3
-1
EOF
"""

SOLOMON = """\
tiny

VEHICLE
NUMBER     CAPACITY
  3         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      10         10          0          0        200          0
    1      13         14          7         30         60          5
    2       4          2          9          0         90          6
"""

MATRIX = """\
NAME: one-way
TYPE: ATSP
DIMENSION: 3
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
9999 1 50
10 9999 2
4 30 9999
EOF
"""
