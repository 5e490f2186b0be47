jump(1, 2). jump(2, 1). jump(2, -1). jump(1, -2). jump(-1, -2). jump(-2, -1). jump(-2, 1). jump(-1, 2).

tour(_, 0, Square, Seen, [Square|Seen]) :- !.
tour(N, Left, X-Y, Seen, Tour) :-
    jump(DX, DY), A is X + DX, B is Y + DY, A >= 1, A =< 4, B >= 1, B =< N,
    \+ memberchk(A-B, Seen), Fewer is Left - 1, tour(N, Fewer, A-B, [X-Y|Seen], Tour).

run(N, Count) :- Left is 4 * N - 1, aggregate_all(count, tour(N, Left, 1-1, [], _), Count).
