-- Maps and sets against sorted lists of pairs.
import Data.List (nub, sort)
import Data.Map (Map (..))
import qualified Data.Map as Map
import qualified Data.Set as Set
import System.Random
import Test.Prop

-- Pairs with repeated keys, of very different numbers.
pairs :: Int -> [(Int, Int)]
pairs seed = take (head (nextIntRange seed 15) ^ 2) (zip (nextIntRange seed 300) (nextIntRange (seed + 1) 9))

model :: [(Int, Int)] -> [(Int, Int)]
model ps = [(k, x) | k <- nub (sort (map fst ps)), Just x <- [lookup k (reverse ps)]]

isBalanced :: Map k a -> Bool
isBalanced Tip                    = True
isBalanced (Bin _ _ n left right) =
  n == l + r + 1 && l + 1 <= 3 * (r + 1) && r + 1 <= 3 * (l + 1) && isBalanced left && isBalanced right
 where
  (l, r) = (Map.size left, Map.size right)

holds :: Map Int Int -> [(Int, Int)] -> Bool
holds m ps = isBalanced m && Map.toList m == model ps

onTwo :: (Map Int Int -> Map Int Int -> Map Int Int) -> (Maybe Int -> Maybe Int -> Maybe Int) -> Int -> Bool
onTwo operation meaning seed = operation (Map.fromList as) (Map.fromList bs) `holds`
  [(k, x) | k <- [0 .. 299], Just x <- [meaning (lookup k (reverse as)) (lookup k (reverse bs))]]
 where
  (as, bs) = (pairs (seed * 7919), pairs (seed * 104729 + 1))

buildsWithTheLastValue seed = always $ Map.fromList (pairs (seed * 7919)) `holds` pairs (seed * 7919)
buildsInOrder = always $ let ps = zip [1 .. 200] [0 ..] in Map.fromList ps `holds` ps
deletes seed = always $ Map.deleteAll gone (Map.fromList ps) `holds` filter ((`notElem` gone) . fst) ps
 where
  (ps, gone) = (pairs (seed * 7919), take 150 (nextIntRange (seed + 5) 300))
filters seed = always $ Map.filterWithKey (\k x -> k > 200 || x == 0) (Map.fromList ps) `holds` [p | p@(k, x) <- model ps, k > 200 || x == 0]
 where
  ps = pairs (seed * 7919)

unitesToTheLeft seed = always $ onTwo Map.union (<|>) seed
unitesWithTheRightFirst seed = always $ onTwo (Map.unionWith (-)) (\a b -> liftM2 (-) b a <|> a <|> b) seed
intersectsWithTheLeftFirst seed = always $ onTwo (Map.intersectionWith (-)) (liftM2 (-)) seed
subtracts seed = always $ onTwo Map.difference (\a b -> maybe a (const Nothing) b) seed

splits seed = case Map.splitLookup 100 (Map.fromList ps) of
  (smaller, found, greater) -> (map Map.toList [smaller, greater], found, all isBalanced [smaller, greater])
    -=- ([filter ((< 100) . fst) ps, filter ((> 100) . fst) ps], lookup 100 ps, True)
 where
  ps = model (pairs (seed * 7919))

answers = (Map.lookupMin m, Map.lookupMax m, Map.findWithDefault 0 'z' m, Map.lookup 'b' (Map.adjust negate 'b' m))
  -=- (Just ('a', 2), Just ('c', 3), 0, Just (-1))
 where
  m = Map.fromList (zip "bac" [1 :: Int ..])
equalsByContents = always (Map.fromList (zip "abcd" "1234") == Map.fromList (zip "dcba" "4321"))
readsWhatItShows = let m = Map.fromList (zip "abc" [-1 :: Int ..]) in read (show m) -=- m
leavesValuesAlone = Map.size (Map.insertWith failed 'a' failed (Map.singleton 'a' failed)) -=- 1
sorts xs = Map.sortWithMap xs -=- nub (sort (xs :: [Int]))
sets xs ys = Set.toList (Set.difference (Set.union (Set.fromList xs) (Set.singleton 1)) (Set.fromList ys))
  -=- nub (sort [x | x <- 1 : xs :: [Int], x `notElem` ys])
