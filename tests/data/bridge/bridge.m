function mpc = bridge
mpc.version = '2';
mpc.bus = [
	1	3	0	0;
	2	1	0	0;
	3	1	0	0;
	4	1	0	0;
];
%	fbus	tbus	r	x	b	rateA	rateB	rateC	ratio	angle	status
mpc.branch = [
	1	2	0.01	0.1	0	0	0	0	0	0	1;
	1	3	0.01	0.1	0	0	0	0	0	0	1;
	2	3	0.01	0.1	0	0	0	0	0	0	1;
	1	4	0.01	0.1	0	0	0	0	0	0	0; % out of service
	2	4	0.01	0.1	0	0	0	0	0	0	1;
	3	4	0.01	0.1	0	0	0	0	0	0	1;
];
