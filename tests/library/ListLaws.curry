-- Data.List against plain definitions. Run by `cvm test`.
import Data.List
import Test.Prop

sortIsInsertionSort :: [Int] -> Prop
sortIsInsertionSort xs = sort xs -=- foldr (insertBy (<=)) [] xs

sortIsStable :: [Ordering] -> Prop
sortIsStable keys = sortBy (\a b -> fst a <= fst b) numbered -=- sort numbered
 where numbered = zip keys [1 :: Int ..]

sortTakesLongLists :: Prop
sortTakesLongLists = sort [n * 7919 `mod` 100003 | n <- [0 .. 100002]] -=- [0 .. 100002 :: Int]

permutationsAreAllOrders :: Prop
permutationsAreAllOrders = anyOf (permutations "abcd") <~~> foldr insertion [] "abcd"
 where
  insertion x ys       = x : ys
  insertion x (y : ys) = y : insertion x ys

splitOnIsUndone :: [Bool] -> [Bool] -> Prop
splitOnIsUndone separator xs = not (null separator) ==> intercalate separator (splitOn separator xs) -=- xs

splitIsSplitOn :: [Ordering] -> Prop
splitIsSplitOn xs = split (== EQ) xs -=- splitOn [EQ] xs

initsAndTailsFit :: [Int] -> Prop
initsAndTailsFit xs = zipWith (++) (inits xs) (tails xs) -=- replicate (length xs + 1) xs

infixesAreSlices :: [Bool] -> [Bool] -> Prop
infixesAreSlices xs ys = xs `isInfixOf` ys -=- xs `elem` concatMap inits (tails ys)

groupsAreRuns :: [Ordering] -> Prop
groupsAreRuns xs = (concat (group xs), all ((== 1) . length . nub) (group xs)) -=- (xs, True)

partitionIsTwoFilters :: [Int] -> Prop
partitionIsTwoFilters xs = partition even xs -=- (filter even xs, filter odd xs)

partitionIsLazy :: Prop
partitionIsLazy = take 2 (fst (partition even [1 ..])) -=- [2, 4 :: Int]

transposeSkipsShortRows :: Prop
transposeSkipsShortRows = transpose ["ab", "", "cde"] -=- ["ac", "bd", "e"]

diagonalKeepsAllElements :: [[Int]] -> Prop
diagonalKeepsAllElements xss = sort (diagonal xss) -=- sort (concat xss)

scansEndInFolds :: [Int] -> Prop
scansEndInFolds xs = (last (scanl (-) 1 xs), head (scanr (-) 1 xs)) -=- (foldl (-) 1 xs, foldr (-) 1 xs)

plainInits :: [Bool] -> [[Bool]]
plainInits xs = [] : fcase xs of { [] -> []; y : ys -> map (y :) (plainInits ys) }

initsIsAsLazyAsThePlainOne :: Prop
initsIsAsLazyAsThePlainOne = inits <=> plainInits
