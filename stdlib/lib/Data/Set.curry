-- | Finite sets, as maps to `()`. Import it `qualified`.
module Data.Set
  ( Set, empty, singleton, fromList, insert, delete, deleteAll, null, size, member, union, difference, toList
  ) where

import Prelude hiding (empty, null)
import qualified Data.Map as Map

-- | A set of elements of type `a`.
type Set a = Map.Map a ()

-- | The set without elements.
empty :: Set a
empty = Map.empty

-- | The set with one element.
singleton :: a -> Set a
singleton x = Map.singleton x ()

-- | The set of these elements.
fromList :: Ord a => [a] -> Set a
fromList xs = Map.fromList [(x, ()) | x <- xs]

-- | Adds an element.
insert :: Ord a => a -> Set a -> Set a
insert x set = Map.insert x () set

-- | Removes an element, if it is there.
delete :: Ord a => a -> Set a -> Set a
delete x set = Map.delete x set

-- | Removes these elements.
deleteAll :: Ord a => [a] -> Set a -> Set a
deleteAll xs set = Map.deleteAll xs set

-- | Whether there is no element.
null :: Set a -> Bool
null set = Map.null set

-- | The number of elements, in constant time.
size :: Set a -> Int
size set = Map.size set

-- | Whether the element is there.
member :: Ord a => a -> Set a -> Bool
member x set = Map.member x set

-- | The elements of both sets.
union :: Ord a => Set a -> Set a -> Set a
union left right = Map.union left right

-- | The first set without the elements of the second.
difference :: Ord a => Set a -> Set a -> Set a
difference left right = Map.difference left right

-- | The elements, in ascending order.
toList :: Set a -> [a]
toList set = Map.keys set
