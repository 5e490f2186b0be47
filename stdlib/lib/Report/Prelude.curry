-- | The Prelude of the Curry report, which `--lang report` imports in place of today's.
--
-- It has no classes: comparing, showing and unifying apply to every type, arithmetic to `Int`, and `do`
-- to `IO`. Where the type of a comparison or a `show` is known, the compiler calls a special version.
module Report.Prelude
  ( -- Types
    Bool (..), Ordering (..), Maybe (..), Either (..), Int, Float, Char, IO, String, Success
    -- Equality and order
  , (==), (/=), (<), (>), (<=), (>=), compare, max, min
    -- Logic programming
  , (=:=), (?), failed, unknown, (&), (&>), solve, success
  , try, solveAll, once, findall, best, unpack, browse, browseList
    -- Functions and evaluation
  , (.), id, const, curry, uncurry, flip, until, error
  , ($), ($!), ($!!), ($#), ($##), seq, ensureNotFree, ensureSpine
    -- Booleans, pairs and sums
  , (&&), (||), not, otherwise, if_then_else, fst, snd, maybe, either
    -- Lists
  , head, tail, null, (++), length, (!!), map, filter, reverse, concat, concatMap
  , foldl, foldl1, foldr, foldr1, and, or, any, all, elem, notElem, lookup
  , iterate, repeat, replicate, take, drop, splitAt, takeWhile, dropWhile, span, break
  , zip, zip3, zipWith, zipWith3, unzip, unzip3, enumFrom, enumFromThen, enumFromTo, enumFromThenTo
    -- Characters and strings
  , ord, chr, show, lines, unlines, words, unwords
    -- Numbers
  , (+), (-), (*), div, mod, negate, (+.), (-.), (*.), (/.), negateFloat, sqrt, i2f, truncate, round
    -- Input and output
  , (>>=), (>>), return, done, sequenceIO, sequenceIO_, mapIO, mapIO_, doSolve
  , putChar, getChar, putStr, putStrLn, getLine, print, readFile, writeFile, appendFile
  ) where

import Prelude hiding
  ( (==), (/=), (<), (>), (<=), (>=), compare, max, min, (=:=), unknown, elem, notElem, lookup, drop
  , enumFrom, enumFromThen, enumFromTo, enumFromThenTo, show, (+), (-), (*), div, mod, negate, sqrt
  , truncate, round, (>>=), (>>), return, print
  )
import qualified Prelude as Today
import Report.Search
import Report.Show

infixl 7 *, `div`, `mod`, *., /.
infixl 6 +, -, +., -.
infix  4 =:=, ==, /=, <, >, <=, >=, `elem`, `notElem`
infixl 1 >>, >>=

-- * Equality and order

-- | Orders by constructors as declared, then by arguments from the left, up to the first difference.
-- It narrows a variable that meets a constructor, and waits for any other.
compare :: a -> a -> Ordering
compare x y = x `seq` y `seq` compareTerms x y

-- | The machine's `compare`, of which the optimiser cannot see that it evaluates both sides.
compareTerms :: a -> a -> Ordering
compareTerms external

-- | Equality and inequality, by `compare`.
(==), (/=) :: a -> a -> Bool
x == y = case compare x y of { EQ -> True; _ -> False }
x /= y = not (x == y)

-- | Order, by `compare`.
(<), (>), (<=), (>=) :: a -> a -> Bool
x <  y = case compare x y of { LT -> True; _ -> False }
x >  y = case compare x y of { GT -> True; _ -> False }
x <= y = not (x > y)
x >= y = not (x < y)

-- | The greater and the smaller argument; the first of two equal ones.
max, min :: a -> a -> a
max x y = if x >= y then x else y
min x y = if x <= y then x else y

-- | Unifies the normal forms of both sides.
(=:=) :: a -> a -> Bool
x =:= y = Today.constrEq x y

-- | The second argument if the first is `True`, and else the third.
if_then_else :: Bool -> a -> a -> a
if_then_else c x y = if c then x else y

-- | Stands for any type where a function of today's library needs an instance.
data Term

instance Eq Term where
  x == y = x == y

instance Ord Term where
  compare x y = compare x y
  x <= y = x <= y

instance Show Term where
  show x = show x

-- * Lists

-- | Whether the list has, or lacks, an element.
elem, notElem :: a -> [a] -> Bool
elem    x ys = any (x ==) ys
notElem x ys = all (x /=) ys

-- | The value of the first pair with this key.
lookup :: a -> [(a, b)] -> Maybe b
lookup _   []               = Nothing
lookup key ((k, v) : pairs) = if key == k then Just v else lookup key pairs

-- | The list without its first so many elements. Unlike today's, it narrows the list.
drop :: Int -> [a] -> [a]
drop n list = if n Today.<= 0 then list else fcase list of
  []     -> []
  _ : xs -> drop (n - 1) xs

-- | `[m ..]`.
enumFrom :: Int -> [Int]
enumFrom m = Today.enumFrom m

-- | `[m, n ..]` and `[m .. n]`.
enumFromThen, enumFromTo :: Int -> Int -> [Int]
enumFromThen m n = Today.enumFromThen m n
enumFromTo   m n = Today.enumFromTo m n

-- | `[m, n .. limit]`.
enumFromThenTo :: Int -> Int -> Int -> [Int]
enumFromThenTo m n limit = Today.enumFromThenTo m n limit

-- * Numbers

-- | Arithmetic on integers. Division rounds down.
(+), (-), (*), div, mod :: Int -> Int -> Int
m + n = m Today.+ n
m - n = m Today.- n
m * n = m Today.* n
div m n = Today.div m n
mod m n = Today.mod m n

-- | Unary minus.
negate :: Int -> Int
negate n = Today.negate n

-- | Arithmetic on floating-point numbers.
(+.), (-.), (*.), (/.) :: Float -> Float -> Float
x +. y = x Today.+ y
x -. y = x Today.- y
x *. y = x Today.* y
x /. y = x Today./ y

-- | Unary minus and the square root.
negateFloat, sqrt :: Float -> Float
negateFloat x = Today.negate x
sqrt        x = Today.sqrt x

-- | The nearest floating-point number.
i2f :: Int -> Float
i2f n = Today.fromInt n

-- | Rounds towards zero, or to the nearest integer.
truncate, round :: Float -> Int
truncate x = Today.truncate x
round    x = Today.round x

-- * Input and output

-- | Performs an action, and then the one made from its result.
(>>=) :: IO a -> (a -> IO b) -> IO b
action >>= next = action Today.>>= next

-- | Performs one action after the other.
(>>) :: IO a -> IO b -> IO b
first >> second = first Today.>> second

-- | The action that only gives this result.
return :: a -> IO a
return x = Today.return x

-- | The action that does nothing.
done :: IO ()
done = return ()

-- | Performs the actions in order, and collects their results.
sequenceIO :: [IO a] -> IO [a]
sequenceIO actions = Today.sequence actions

-- | Performs the actions in order.
sequenceIO_ :: [IO a] -> IO ()
sequenceIO_ actions = Today.sequence_ actions

-- | Performs an action for each element, and collects the results.
mapIO :: (a -> IO b) -> [a] -> IO [b]
mapIO f xs = Today.mapM f xs

-- | Performs an action for each element.
mapIO_ :: (a -> IO b) -> [a] -> IO ()
mapIO_ f xs = Today.mapM_ f xs

-- | The text of a value, as a derived `show` without field labels would give it.
show :: a -> String
show x = showAs undescribed x

-- | Writes a value and a newline.
print :: a -> IO ()
print x = printAs undescribed x

-- | Writes the solution of a goal.
browse :: (a -> Bool) -> IO ()
browse goal = browseAs undescribed goal

-- | Writes the solution of each goal on a line.
browseList :: [a -> Bool] -> IO ()
browseList goals = browseListAs undescribed goals
