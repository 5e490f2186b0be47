-- | More operations on lists.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Data.List
  ( find, findIndex, findIndices, elemIndex, elemIndices, isPrefixOf, isSuffixOf, isInfixOf
  , nub, nubBy, delete, deleteBy, (\\), union, unionBy, intersect, intersectBy
  , last, init, inits, tails, partition, group, groupBy, split, splitOn
  , intersperse, intercalate, replace, transpose, diagonal, permutations, cycle, unfoldr
  , sort, sortBy, insertBy
  , sum, product, maximum, maximumBy, minimum, minimumBy, scanl, scanl1, scanr, scanr1, mapAccumL, mapAccumR
  ) where

import Data.Maybe (listToMaybe)

infix 5 \\

-- * Searching

-- | The first element that satisfies the predicate.
find :: (a -> Bool) -> [a] -> Maybe a
find _ []       = Nothing
find p (x : xs) = if p x then Just x else find p xs

-- | The index of the first element that satisfies the predicate.
findIndex :: (a -> Bool) -> [a] -> Maybe Int
findIndex p xs = listToMaybe (findIndices p xs)

-- | The indices of the elements that satisfy the predicate.
findIndices :: (a -> Bool) -> [a] -> [Int]
findIndices p list = from 0 list
 where
  from _ []       = []
  from i (x : xs) = i `seq` if p x then i : from (i + 1) xs else from (i + 1) xs

-- | The index of the first element equal to the value.
elemIndex :: Eq a => a -> [a] -> Maybe Int
elemIndex x xs = findIndex (x ==) xs

-- | The indices of the elements equal to the value.
elemIndices :: Eq a => a -> [a] -> [Int]
elemIndices x xs = findIndices (x ==) xs

-- | Whether the second list starts with the first.
isPrefixOf :: Eq a => [a] -> [a] -> Bool
isPrefixOf []       _        = True
isPrefixOf (_ : _)  []       = False
isPrefixOf (x : xs) (y : ys) = x == y && isPrefixOf xs ys

-- | Whether the second list ends with the first.
isSuffixOf :: Eq a => [a] -> [a] -> Bool
isSuffixOf xs ys = reverse xs `isPrefixOf` reverse ys

-- | Whether the first list occurs in the second, in one piece.
isInfixOf :: Eq a => [a] -> [a] -> Bool
isInfixOf xs ys = any (xs `isPrefixOf`) (tails ys)

-- * Lists as sets

-- | The first occurrence of each element.
nub :: Eq a => [a] -> [a]
nub xs = nubBy (==) xs

-- | `nub` by this equality, which gets the earlier element first.
nubBy :: (a -> a -> Bool) -> [a] -> [a]
nubBy same list = besides [] list
 where
  besides _    []       = []
  besides kept (x : xs) = if any (`same` x) kept then besides kept xs else x : besides (x : kept) xs

-- | Removes the first occurrence of the value.
delete :: Eq a => a -> [a] -> [a]
delete x xs = deleteBy (==) x xs

-- | `delete` by this equality.
deleteBy :: (a -> a -> Bool) -> a -> [a] -> [a]
deleteBy _    _ []       = []
deleteBy same x (y : ys) = if same x y then ys else y : deleteBy same x ys

-- | Removes one occurrence of each element of the second list from the first.
(\\) :: Eq a => [a] -> [a] -> [a]
xs \\ ys = foldl (flip delete) xs ys

-- | The elements of the first list that are not in the second, then all of the second.
union :: Eq a => [a] -> [a] -> [a]
union xs ys = filter (`notElem` ys) xs ++ ys

-- | All of the first list, then the new elements of the second, by this equality.
unionBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
unionBy same xs ys = xs ++ foldl (flip (deleteBy same)) (nubBy same ys) xs

-- | The elements of the first list that are also in the second.
intersect :: Eq a => [a] -> [a] -> [a]
intersect xs ys = filter (`elem` ys) xs

-- | `intersect` by this equality.
intersectBy :: (a -> a -> Bool) -> [a] -> [a] -> [a]
intersectBy same xs ys = filter (\x -> any (same x) ys) xs

-- * Taking apart

-- | The last element; fails on the empty list.
last :: [a] -> a
last [x]              = x
last (_ : xs@(_ : _)) = last xs

-- | All but the last element; fails on the empty list.
init :: [a] -> [a]
init [_]              = []
init (x : xs@(_ : _)) = x : init xs

-- | The prefixes, shortest first.
inits :: [a] -> [[a]]
inits list = [] : zipWith (\_ n -> take n list) list [1 ..]

-- | The suffixes, longest first.
tails :: [a] -> [[a]]
tails []            = [[]]
tails list@(_ : xs) = list : tails xs

-- | The elements that satisfy the predicate, and those that do not.
partition :: (a -> Bool) -> [a] -> ([a], [a])
partition _ []       = ([], [])
partition p (x : xs) = if p x then (x : yes, no) else (yes, x : no)
 where (yes, no) = partition p xs

-- | The runs of equal elements.
group :: Eq a => [a] -> [[a]]
group xs = groupBy (==) xs

-- | The runs of elements that stand in this relation to the first of their run.
groupBy :: (a -> a -> Bool) -> [a] -> [[a]]
groupBy _    []       = []
groupBy same (x : xs) = let (run, rest) = span (same x) xs in (x : run) : groupBy same rest

-- | The pieces, empty ones too, between the elements that satisfy the predicate.
split :: (a -> Bool) -> [a] -> [[a]]
split isSeparator list = piece : if null rest then [] else split isSeparator (tail rest)
 where (piece, rest) = break isSeparator list

-- | The pieces, empty ones too, between occurrences of the first list; an empty one is an error.
splitOn :: Eq a => [a] -> [a] -> [[a]]
splitOn []                _    = error "Data.List.splitOn: the separator is empty"
splitOn separator@(_ : _) list = uncurry (:) (pieces list)
 where
  pieces [] = ([], [])
  pieces rest@(x : xs)
    | separator `isPrefixOf` rest = ([], splitOn separator (drop (length separator) rest))
    | otherwise                   = let (piece, others) = pieces xs in (x : piece, others)

-- * Building and rearranging

-- | Puts the value between the elements.
intersperse :: a -> [a] -> [a]
intersperse _         []       = []
intersperse separator (x : xs) = x : foldr (\y rest -> separator : y : rest) [] xs

-- | Concatenates the lists, with the first argument between them.
intercalate :: [a] -> [[a]] -> [a]
intercalate separator xss = concat (intersperse separator xss)

-- | Puts the value at this index, if the list has it.
replace :: a -> Int -> [a] -> [a]
replace _   _ []       = []
replace new i (x : xs) = if i == 0 then new : xs else x : replace new (i - 1) xs

-- | Turns rows into columns. A row that is too short is skipped.
transpose :: [[a]] -> [[a]]
transpose []                = []
transpose ([] : rows)       = transpose rows
transpose ((x : xs) : rows) = (x : [y | y : _ <- rows]) : transpose (xs : [ys | _ : ys <- rows])

-- | Merges lists by anti-diagonals, so that each element is reached even if all of them are endless.
diagonal :: [[a]] -> [a]
diagonal lists = sweep [] lists
 where
  sweep begun []             = if null begun then [] else emit begun []
  sweep begun (next : later) = emit (begun ++ [next]) later
  emit begun later = [x | x : _ <- begun] ++ sweep [xs | _ : xs <- begun] later

-- | All orders of the elements. Those that rearrange a prefix come before those that touch the rest.
permutations :: [a] -> [[a]]
permutations list = list : moving list []
 where
  moving []       _      = []
  moving (x : xs) passed = foldr (insertions id) (moving xs (x : passed)) (permutations passed)
   where
    insertions _     []            more = more
    insertions front back@(y : ys) more = front (x : back ++ xs) : insertions (front . (y :)) ys more

-- | The list, over and over; fails on the empty list.
cycle :: [a] -> [a]
cycle list@(_ : _) = let endless = list ++ endless in endless

-- | Grows a list from a seed, until the function gives `Nothing`.
unfoldr :: (b -> Maybe (a, b)) -> b -> [a]
unfoldr step seed = case step seed of
  Nothing        -> []
  Just (x, next) -> x : unfoldr step next

-- * Sorting

-- | The elements in ascending order; equal ones keep theirs.
sort :: Ord a => [a] -> [a]
sort xs = sortBy (<=) xs

-- | Sorts by a less-or-equal predicate: a stable, lazy merge sort that is linear on sorted input.
sortBy :: (a -> a -> Bool) -> [a] -> [a]
sortBy atMost list = mergeAll (runs list)
 where
  runs []           = []
  runs [x]          = [[x]]
  runs (x : y : ys) = if x `atMost` y then rising y [x] ys else falling y [x] ys

  rising x passed [] = [reverse (x : passed)]
  rising x passed rest@(y : ys) =
    if x `atMost` y then rising y (x : passed) ys else reverse (x : passed) : runs rest

  falling x passed [] = [x : passed]
  falling x passed rest@(y : ys) =
    if x `atMost` y then (x : passed) : runs rest else falling y (x : passed) ys

  mergeAll []               = []
  mergeAll [xs]             = xs
  mergeAll xss@(_ : _ : _)  = mergeAll (mergePairs xss)

  mergePairs []              = []
  mergePairs [xs]            = [xs]
  mergePairs (xs : ys : xss) = merge xs ys : mergePairs xss

  merge []            right          = right
  merge left@(_ : _)  []             = left
  merge left@(x : xs) right@(y : ys) = if x `atMost` y then x : merge xs right else y : merge left ys

-- | Inserts the value before the first element that it is at most, by this predicate.
insertBy :: (a -> a -> Bool) -> a -> [a] -> [a]
insertBy _      x []            = [x]
insertBy atMost x list@(y : ys) = if x `atMost` y then x : list else y : insertBy atMost x ys

-- * Folds and scans

-- | The sum of the elements.
sum :: Num a => [a] -> a
sum xs = accumulate (+) 0 xs

-- | The product of the elements.
product :: Num a => [a] -> a
product xs = accumulate (*) 1 xs

-- | The greatest element; fails on the empty list.
maximum :: Ord a => [a] -> a
maximum (x : xs) = accumulate max x xs

-- | The last of the greatest elements by this comparison; fails on the empty list.
maximumBy :: (a -> a -> Ordering) -> [a] -> a
maximumBy comparison (x : xs) = accumulate (\best y -> if comparison best y == GT then best else y) x xs

-- | The least element; fails on the empty list.
minimum :: Ord a => [a] -> a
minimum (x : xs) = accumulate min x xs

-- | The first of the least elements by this comparison; fails on the empty list.
minimumBy :: (a -> a -> Ordering) -> [a] -> a
minimumBy comparison (x : xs) = accumulate (\best y -> if comparison best y == GT then y else best) x xs

-- | `foldl` that evaluates each intermediate result, and so runs in constant space.
accumulate :: (a -> b -> a) -> a -> [b] -> a
accumulate _ z []       = z
accumulate f z (x : xs) = let next = f z x in next `seq` accumulate f next xs

-- | The intermediate results of `foldl`.
scanl :: (a -> b -> a) -> a -> [b] -> [a]
scanl f z list = z : case list of
  []     -> []
  x : xs -> scanl f (f z x) xs

-- | `scanl` that starts from the first element.
scanl1 :: (a -> a -> a) -> [a] -> [a]
scanl1 _ []       = []
scanl1 f (x : xs) = scanl f x xs

-- | The intermediate results of `foldr`.
scanr :: (a -> b -> b) -> b -> [a] -> [b]
scanr _ z []       = [z]
scanr f z (x : xs) = let rest = scanr f z xs in f x (head rest) : rest

-- | `scanr` that starts from the last element.
scanr1 :: (a -> a -> a) -> [a] -> [a]
scanr1 _ []               = []
scanr1 _ [x]              = [x]
scanr1 f (x : xs@(_ : _)) = let rest = scanr1 f xs in f x (head rest) : rest

-- | `map` that passes a state from left to right, and also gives the last state.
mapAccumL :: (acc -> x -> (acc, y)) -> acc -> [x] -> (acc, [y])
mapAccumL _ state []       = (state, [])
mapAccumL f state (x : xs) = (final, y : ys)
 where
  (next, y)   = f state x
  (final, ys) = mapAccumL f next xs

-- | `map` that passes a state from right to left, and also gives the last state.
mapAccumR :: (acc -> x -> (acc, y)) -> acc -> [x] -> (acc, [y])
mapAccumR _ state []       = (state, [])
mapAccumR f state (x : xs) = (final, y : ys)
 where
  (next, ys) = mapAccumR f state xs
  (final, y) = f next x
