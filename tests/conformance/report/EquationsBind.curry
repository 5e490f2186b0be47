-- An equation that must be True binds unknowns, as the report's definition of `last` expects.

data Parcel = Letter | Box Char Float

final xs | front ++ [x] == xs = x where front, x free

both | x == 2 && not (y /= x + 1) = (x, y) where x, y free

same x y | x == y = True

-- >>> (final [5, 6, 7], final "abc", final [Letter, Box 'b' 1.5], both)
-- @flags --lang report
-- @basis each unknown has one value that makes the sides equal
-- (7,'c',Box 'b' 1.5,(2,3))

-- >>> x + 1 == y & solve (x == 1) & z == 0.5 where x, y, z free
-- @flags --lang report
-- @basis a binding wakes what waits for it
-- {x=1, y=2, z=0.5} True

-- >>> same xs ys && same ys [1, 2] where xs, ys free
-- @flags --lang report
-- @basis two unknowns become one
-- {xs=[1,2], ys=[1,2]} True

-- >>> findall (\x -> x == 3 & True)
-- @flags --lang report
-- @basis the variable belongs to the search
-- [3]

-- >>> same [1 ..] [1, 3] ? same (1, failed) (2, 2) ? same _ (0.0 /. 0.0) ? same Letter Letter
-- @flags --lang report
-- @basis the comparison stops at the first difference, and NaN equals nothing
-- True

-- >>> if x == 1 then 'a' else 'b' where x free
-- @flags --lang report
-- @basis False leads to an answer too
-- @exit 2
-- @stderr suspended
