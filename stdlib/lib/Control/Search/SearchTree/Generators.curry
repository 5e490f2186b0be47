-- | Search trees of all values of a type, to build generators of test data from.
module Control.Search.SearchTree.Generators
  ( (|||), genCons0, genCons1, genCons2, genCons3, genCons4, genCons5
  , genUnit, genBool, genOrdering, genNat, genInt, genFloat, genChar
  , genList, genMaybe, genEither, genPair, genTriple, genTuple4, genTuple5
  ) where

import Control.Search.SearchTree (SearchTree (..))

infixr 1 |||

-- * Combinators

-- | The values of both trees.
(|||) :: SearchTree a -> SearchTree a -> SearchTree a
left ||| right = Or left right

-- | One value.
genCons0 :: a -> SearchTree a
genCons0 x = Value x

-- | The constructor applied to each value.
genCons1 :: (a -> b) -> SearchTree a -> SearchTree b
genCons1 make as = as `andThen` (Value . make)

-- | The constructor applied to each combination of two values.
genCons2 :: (a -> b -> c) -> SearchTree a -> SearchTree b -> SearchTree c
genCons2 make as bs = as `andThen` \a -> genCons1 (make a) bs

-- | The same for three.
genCons3 :: (a -> b -> c -> d) -> SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d
genCons3 make as bs cs = as `andThen` \a -> genCons2 (make a) bs cs

-- | The same for four.
genCons4 :: (a -> b -> c -> d -> e) -> SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree e
genCons4 make as bs cs ds = as `andThen` \a -> genCons3 (make a) bs cs ds

-- | The same for five.
genCons5 :: (a -> b -> c -> d -> e -> f) -> SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree e -> SearchTree f
genCons5 make as bs cs ds es = as `andThen` \a -> genCons4 (make a) bs cs ds es

-- | Puts a tree in place of each value.
andThen :: SearchTree a -> (a -> SearchTree b) -> SearchTree b
andThen (Value x)       next = next x
andThen (Fail reason)   _    = Fail reason
andThen (Or left right) next = Or (andThen left next) (andThen right next)

-- * The Prelude's types

-- | `()`.
genUnit :: SearchTree ()
genUnit = Value ()

-- | `False` and `True`.
genBool :: SearchTree Bool
genBool = Value False ||| Value True

-- | `LT`, `EQ` and `GT`.
genOrdering :: SearchTree Ordering
genOrdering = Value LT ||| Value EQ ||| Value GT

-- | Each positive integer once, the small ones near the root.
genNat :: SearchTree Int
genNat = from 1
 where
  from n = Value n ||| from (2 * n) ||| from (2 * n + 1)

-- | Each integer once.
genInt :: SearchTree Int
genInt = Value 0 ||| genNat ||| genCons1 negate genNat

-- | The numbers with up to three decimal places.
genFloat :: SearchTree Float
genFloat = genCons2 (\whole part -> fromInt whole + fromInt part / 1000) genInt (Value 0 ||| between 1 999)

-- | The printable characters of ASCII.
genChar :: SearchTree Char
genChar = genCons1 chr (between (ord ' ') (ord '~'))

-- | The lists of these values.
genList :: SearchTree a -> SearchTree [a]
genList xs = Value [] ||| genCons2 (:) xs (genList xs)

-- | `Nothing`, and `Just` each value.
genMaybe :: SearchTree a -> SearchTree (Maybe a)
genMaybe xs = Value Nothing ||| genCons1 Just xs

-- | Each value of the first tree as a `Left`, and each of the second as a `Right`.
genEither :: SearchTree a -> SearchTree b -> SearchTree (Either a b)
genEither as bs = genCons1 Left as ||| genCons1 Right bs

-- | The pairs of these values.
genPair :: SearchTree a -> SearchTree b -> SearchTree (a, b)
genPair as bs = genCons2 (,) as bs

-- | The triples.
genTriple :: SearchTree a -> SearchTree b -> SearchTree c -> SearchTree (a, b, c)
genTriple as bs cs = genCons3 (,,) as bs cs

-- | The tuples of four.
genTuple4 :: SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree (a, b, c, d)
genTuple4 as bs cs ds = genCons4 (,,,) as bs cs ds

-- | The tuples of five.
genTuple5 :: SearchTree a -> SearchTree b -> SearchTree c -> SearchTree d -> SearchTree e -> SearchTree (a, b, c, d, e)
genTuple5 as bs cs ds es = genCons5 (,,,,) as bs cs ds es

-- | The integers from the first to the second, as a balanced tree.
between :: Int -> Int -> SearchTree Int
between low high = if low == high then Value low else between low middle ||| between (middle + 1) high
 where
  middle = (low + high) `div` 2
