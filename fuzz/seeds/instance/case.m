function mpc = case3
%CASE3  Three buses in a triangle. README.md works out the optimum.
mpc.version = '2';
mpc.baseMVA = 100;

%  bus type  Pd  Qd  Gs  Bs area  Vm  Va  kV zone Vmax Vmin
mpc.bus = [
     1    3   0   0   0   0    1   1   0 230    1  1.1  0.9;
     2    2  30   0   0   0    1   1   0 230    1  1.1  0.9;
     3    1 120   0   0   0    2   1   0 230    1  1.1  0.9;
];

%  bus  Pg  Qg Qmax Qmin  Vg base status Pmax Pmin
mpc.gen = [
     1   0   0   99  -99   1  100      1  200   40;
     2   0   0   99  -99   1  100      1  120   10;
];
mpc.genfuel = {'coal'; 'ng'};

% from to    r    x    b rateA rateB rateC tap shift status angmin angmax
mpc.branch = [
     1  2    0  0.1    0     0     0     0   0     0      1   -360    360;
     1  3    0  0.1    0    80   100   130   0     0      1   -360    360;
     2  3    0  0.1    0   100     0   130   0     0      1   -360    360;
];

% model startup shutdown n  c1  c0
mpc.gencost = [
     2      900        0 2  20 100;
     2        0        0 2  50   0;
];
mpc.dcline = [1 3 1 0 0 0 0 1 1 0 20 0 0 0 0 1 0.05];
mpc.dclinecost = [1 0 0 3 0 5 10 15 20 45];
mpc.gencost = [2 0 0 3 0.01 20 100 0 0 0; 1 0 0 3 0 0 50 2000 100 5000];
define_constants;
if 1 > 0, mpc.gen(end, PMIN) = -sqrt(25); else mpc.bus(find(mpc.bus(:, PD) > 1), [PD QD]) = 2 ^ 3; end
