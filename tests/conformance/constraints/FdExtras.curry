-- Beyond PAKCS: abs, disjunction, element, and the best value of an expression.
import CLP.FD
import CLP.FD.Extra

x, y :: [FDExpr] -> FDExpr
x = head
y = head . tail

pair :: ([FDExpr] -> FDConstr) -> [[Int]]
pair model = let vs = take 2 (domain (-2) 2) in solveFDAll [] vs (model vs)

-- >>> pair (\v -> abs (x v - y v) =# 4)
-- @basis only the ends are so far apart
-- [[-2,2],[2,-2]]

-- >>> pair (\v -> x v =# y v /\ (x v ># 0 \/ y v ># 1))
-- @basis each solution comes once
-- [[1,1],[2,2]]

-- >>> pair (\v -> element (x v) [2, 7, -1] (y v))
-- @basis positions count from 0
-- [[0,2],[2,-1]]

-- >>> pair (\v -> signum (x v) =# y v /\ notC (x v ># -2))
-- @basis -2 is left
-- [[-2,-1]]

-- >>> let v = take 2 (domain 0 9) in maximizeFD [] (x v * y v) v (2 * x v + 3 * y v <=# 24)
-- @basis 6 * 4, by calculus
-- (24,[6,4])

-- >>> let v = take 2 (domain 0 9) in minimizeFD [] (x v) v (x v ># y v + 9)
-- @basis there is no solution
-- @exit 2
