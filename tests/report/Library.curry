-- Today's library works on types without instances.
import Data.List

data Size = Small | Large

distinct :: [a] -> Int
distinct xs = length (nub xs)

-- >>> (sort [Just Large, Nothing, Just Small], [Small, Large] \\ [Small], distinct "aba", maximum [(1, Small), (1, Large)], sum [1, 2])
-- @flags --lang report
-- ([Nothing,Just Small,Just Large],[Large],2,(1,Large),3)
