triple(Xs, A-B-C) :- append(_, [A|Ys], Xs), append(_, [B|Zs], Ys), append(_, [C|_], Zs), A * A + B * B =:= C * C.

run(N, Count) :- numlist(1, N, Xs), aggregate_all(count, triple(Xs, _), Count).
