% Rank lower a wiring that has all the wires of a fragile combination N. See readings.dl.
:~ fragile(N, _, _, _, _); wire(B, R, A, C) : fragile(N, B, R, A, C). [1@3, N]
