* every section, in fixed format
NAME          SAMPLE
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 G  demand
 E  blend
 E  tied
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    chairs    profit             3.0   wood               2.0
    open      wood               -1
    MARKER    'MARKER'                 'INTEND'
    oil       profit           -1.5D0  demand             1.0
    oil       blend              1.0   tied               1
    debt      blend              4.0
RHS
    rhs       wood              10.0   demand             2.0
    rhs       profit            -7     blend              5
RANGES
    rng       wood               4.0   blend             -2
BOUNDS
 UP bnd       chairs             8
 FR bnd       oil
 UP bnd       debt              -1
ENDATA
