-- | Finite maps, as search trees that are balanced by size. Import it `qualified`.
--
-- Unlike in Haskell, a combining function gets the old value first. The tree is built at once; values stay unevaluated.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Data.Map
  ( Map (..), empty, singleton, fromList, insert, insertWith, insertList, insertListWith, adjust, delete, deleteAll
  , null, size, member, lookup, findWithDefault, lookupMin, lookupMax
  , union, unionWith, difference, intersection, intersectionWith, splitLookup
  , mapWithKey, filterWithKey, foldrWithKey, toList, keys, elems, toPreOrderList, sortWithMap
  ) where

import Prelude hiding (empty, lookup, null)

-- | A map from keys `k` to values `a`. A node has its key, its value, its size, and the smaller and the greater keys.
data Map k a = Tip | Bin k a Int (Map k a) (Map k a)
  deriving (Show, Read)

instance (Eq k, Eq a) => Eq (Map k a) where
  left == right = size left == size right && toList left == toList right

-- * Building

-- | The map without keys.
empty :: Map k a
empty = Tip

-- | The map with one key.
singleton :: k -> a -> Map k a
singleton key x = Bin key x 1 Tip Tip

-- | The map of these pairs. Of several values for a key, the last stays.
fromList :: Ord k => [(k, a)] -> Map k a
fromList pairs = insertList pairs Tip

-- | Gives a key this value, in place of any other.
insert :: Ord k => k -> a -> Map k a -> Map k a
insert key x Tip                    = singleton key x
insert key x (Bin k y n left right) = case compare key k of
  LT -> (balanceLeft k y $! insert key x left) right
  EQ -> Bin key x n left right
  GT -> balanceRight k y left $! insert key x right

-- | `insert`, but a key that has a value gets the function of the old value and the new one.
insertWith :: Ord k => (a -> a -> a) -> k -> a -> Map k a -> Map k a
insertWith _       key x Tip                    = singleton key x
insertWith combine key x (Bin k y n left right) = case compare key k of
  LT -> (balanceLeft k y $! insertWith combine key x left) right
  EQ -> Bin key (combine y x) n left right
  GT -> balanceRight k y left $! insertWith combine key x right

-- | `insert` for each pair, from left to right.
insertList :: Ord k => [(k, a)] -> Map k a -> Map k a
insertList []                 m = m
insertList ((key, x) : pairs) m = insertList pairs $! insert key x m

-- | `insertWith` for each pair, from left to right.
insertListWith :: Ord k => (a -> a -> a) -> [(k, a)] -> Map k a -> Map k a
insertListWith _       []                 m = m
insertListWith combine ((key, x) : pairs) m = insertListWith combine pairs $! insertWith combine key x m

-- | Applies the function to the value of a key, if it has one.
adjust :: Ord k => (a -> a) -> k -> Map k a -> Map k a
adjust _ _   Tip                    = Tip
adjust f key (Bin k x n left right) = case compare key k of
  LT -> node k x (adjust f key left) right
  EQ -> Bin k (f x) n left right
  GT -> node k x left (adjust f key right)

-- | Removes a key, if it is there.
delete :: Ord k => k -> Map k a -> Map k a
delete _   Tip                    = Tip
delete key (Bin k x _ left right) = case compare key k of
  LT -> (balanceRight k x $! delete key left) right
  EQ -> append left right
  GT -> balanceLeft k x left $! delete key right

-- | Removes these keys.
deleteAll :: Ord k => [k] -> Map k a -> Map k a
deleteAll []           m = m
deleteAll (key : rest) m = deleteAll rest $! delete key m

-- * Asking

-- | Whether there is no key.
null :: Map k a -> Bool
null m = size m == 0

-- | The number of keys, in constant time.
size :: Map k a -> Int
size Tip             = 0
size (Bin _ _ n _ _) = n

-- | Whether the key is there.
member :: Ord k => k -> Map k a -> Bool
member _   Tip                    = False
member key (Bin k _ _ left right) = case compare key k of
  LT -> member key left
  EQ -> True
  GT -> member key right

-- | The value of a key, if it has one.
lookup :: Ord k => k -> Map k a -> Maybe a
lookup _   Tip                    = Nothing
lookup key (Bin k x _ left right) = case compare key k of
  LT -> lookup key left
  EQ -> Just x
  GT -> lookup key right

-- | The value of a key, or else the default.
findWithDefault :: Ord k => a -> k -> Map k a -> a
findWithDefault fallback key m = maybe fallback id (lookup key m)

-- | The least key with its value, if there is any.
lookupMin :: Map k a -> Maybe (k, a)
lookupMin Tip                = Nothing
lookupMin (Bin k x _ left _) = if null left then Just (k, x) else lookupMin left

-- | The greatest key with its value, if there is any.
lookupMax :: Map k a -> Maybe (k, a)
lookupMax Tip                 = Nothing
lookupMax (Bin k x _ _ right) = if null right then Just (k, x) else lookupMax right

-- * Combining

-- | The keys of both maps. One that is in both keeps its left value.
union :: Ord k => Map k a -> Map k a -> Map k a
union Tip                      other = other
union m@(Bin k x _ left right) other
  | null other = m
  | otherwise  = case splitLookup k other of
      (smaller, _, greater) -> link k x (union left smaller) (union right greater)

-- | `union`, but a key that is in both gets the function of its right value and its left one.
unionWith :: Ord k => (a -> a -> a) -> Map k a -> Map k a -> Map k a
unionWith _       Tip                      other = other
unionWith combine m@(Bin k x _ left right) other
  | null other = m
  | otherwise  = case splitLookup k other of
      (smaller, found, greater) ->
        link k (maybe x (`combine` x) found) (unionWith combine left smaller) (unionWith combine right greater)

-- | The first map without the keys of the second.
difference :: Ord k => Map k a -> Map k b -> Map k a
difference m Tip                    = m
difference m (Bin k _ _ left right)
  | null m    = Tip
  | otherwise = case splitLookup k m of
      (smaller, _, greater) -> append (difference smaller left) (difference greater right)

-- | The keys that are in both maps, with their left values.
intersection :: Ord k => Map k a -> Map k a -> Map k a
intersection left right = intersectionWith const left right

-- | The keys that are in both maps, each with the function of its left value and its right one.
intersectionWith :: Ord k => (a -> b -> c) -> Map k a -> Map k b -> Map k c
intersectionWith _       Tip                    _     = Tip
intersectionWith combine (Bin k x _ left right) other
  | null other = Tip
  | otherwise  = case splitLookup k other of
      (smaller, found, greater) ->
        let front = intersectionWith combine left smaller
            back  = intersectionWith combine right greater
        in case found of
             Nothing -> append front back
             Just y  -> link k (combine x y) front back

-- | The smaller keys, the key's value if it has one, and the greater keys.
splitLookup :: Ord k => k -> Map k a -> (Map k a, Maybe a, Map k a)
splitLookup _   Tip                    = (Tip, Nothing, Tip)
splitLookup key (Bin k x _ left right) = case compare key k of
  LT -> case splitLookup key left of (smaller, found, greater) -> (smaller, found, link k x greater right)
  EQ -> (left, Just x, right)
  GT -> case splitLookup key right of (smaller, found, greater) -> (link k x left smaller, found, greater)

-- * Walking

-- | Applies the function to each key and its value.
mapWithKey :: (k -> a -> b) -> Map k a -> Map k b
mapWithKey _ Tip                    = Tip
mapWithKey f (Bin k x n left right) = Bin k (f k x) n (mapWithKey f left) (mapWithKey f right)

-- | The keys that satisfy the predicate together with their values.
filterWithKey :: Ord k => (k -> a -> Bool) -> Map k a -> Map k a
filterWithKey _    Tip                    = Tip
filterWithKey keep (Bin k x _ left right)
  | keep k x  = link k x (filterWithKey keep left) (filterWithKey keep right)
  | otherwise = append (filterWithKey keep left) (filterWithKey keep right)

-- | `foldr` over the keys and values, in ascending order.
foldrWithKey :: (k -> a -> b -> b) -> b -> Map k a -> b
foldrWithKey _ end Tip                    = end
foldrWithKey f end (Bin k x _ left right) = foldrWithKey f (f k x (foldrWithKey f end right)) left

-- | The keys with their values, in ascending order.
toList :: Map k a -> [(k, a)]
toList m = foldrWithKey (\k x rest -> (k, x) : rest) [] m

-- | The keys, in ascending order.
keys :: Map k a -> [k]
keys m = foldrWithKey (\k _ rest -> k : rest) [] m

-- | The values, in the order of their keys.
elems :: Map k a -> [a]
elems m = foldrWithKey (\_ x rest -> x : rest) [] m

-- | The keys with their values, each node of the tree before its children.
toPreOrderList :: Map k a -> [(k, a)]
toPreOrderList m = visit m []
 where
  visit Tip                    rest = rest
  visit (Bin k x _ left right) rest = (k, x) : visit left (visit right rest)

-- | Sorts a list, and drops its duplicates.
sortWithMap :: Ord a => [a] -> [a]
sortWithMap xs = keys (fromList [(x, ()) | x <- xs])

-- * Balance

-- | Whether a tree of the first size is too heavy to stand beside one of the second.
outweighs :: Int -> Int -> Bool
outweighs heavy light = heavy + 1 > 3 * (light + 1)

-- | A node over two trees that are in balance.
node :: k -> a -> Map k a -> Map k a -> Map k a
node k x left right = let n = size left + size right + 1 in n `seq` Bin k x n left right

-- | A node over two trees that were in balance before that side gained a key, or the other lost one.
balanceLeft, balanceRight :: k -> a -> Map k a -> Map k a -> Map k a
balanceLeft  k x left right = if size left `outweighs` size right then rotateRight k x left right else node k x left right
balanceRight k x left right = if size right `outweighs` size left then rotateLeft k x left right else node k x left right

-- | Moves weight away from the heavy side: by one rotation, or by two if it lies on the inside.
rotateLeft, rotateRight :: k -> a -> Map k a -> Map k a -> Map k a
rotateLeft k x left (Bin rk rx _ inner outer) = case inner of
  Bin ik ix n a b | n + 1 >= 2 * (size outer + 1) -> node ik ix (node k x left a) (node rk rx b outer)
  _                                               -> node rk rx (node k x left inner) outer
rotateRight k x (Bin lk lx _ outer inner) right = case inner of
  Bin ik ix n a b | n + 1 >= 2 * (size outer + 1) -> node ik ix (node lk lx outer a) (node k x b right)
  _                                               -> node lk lx outer (node k x inner right)

-- | A node over two trees of any sizes.
link :: k -> a -> Map k a -> Map k a -> Map k a
link k x left right
  | size left `outweighs` size right = case left of Bin lk lx _ a b -> balanceRight lk lx a $! link k x b right
  | size right `outweighs` size left = case right of Bin rk rx _ a b -> (balanceLeft rk rx $! link k x left a) b
  | otherwise                        = node k x left right

-- | Joins two trees, of which the first has the smaller keys.
append :: Map k a -> Map k a -> Map k a
append left right = case lookupMin right of
  Nothing     -> left
  Just (k, x) -> link k x left (withoutMin right)

-- | Removes the least key of a tree that has one.
withoutMin :: Map k a -> Map k a
withoutMin (Bin k x _ left right) = if null left then right else (balanceRight k x $! withoutMin left) right
