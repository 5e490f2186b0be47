-- | The types, classes and operations that every Curry module sees.
--
-- A function defined by rules narrows an unbound argument. Arithmetic, `if` and `case` wait for it.
-- A partial function such as `head` fails outside its domain; only `error` raises an error.
{-# OPTIONS_FRONTEND -Wno-incomplete-patterns #-}
module Prelude
  ( -- Types
    Bool (..), Char, Int, Float, String, Maybe (..), Either (..), Ordering (..)
  , IO, IOError (..), FilePath, ShowS, ReadS, Success, DET
    -- Classes
  , Data (..), Eq (..), Ord (..), Show (..), Read (..), Bounded (..), Enum (..)
  , Num (..), Fractional (..), Real (..), Integral (..), RealFrac (..), Floating (..)
  , Monoid (..), Functor (..), Applicative (..), Alternative (..), Monad (..), MonadFail (..)
    -- Logic programming
  , (?), anyOf, failed, unknown, (=:=), constrEq, (=:<=), (=:<<=), (/==), (&), (&>), cond, solve, success
    -- Functions and evaluation
  , id, const, (.), flip, ($), apply, curry, uncurry, asTypeOf, until, PEVAL, error
  , seq, ($!), ($!!), ($#), ($##), ensureNotFree, ensureSpine, normalForm, groundNormalForm
    -- Booleans, pairs and sums
  , (&&), (||), not, otherwise, ifThenElse, fst, snd, maybe, either
    -- Lists
  , head, tail, null, (++), length, (!!), map, filter, reverse, concat, concatMap
  , foldl, foldl1, foldr, foldr1, and, or, any, all, elem, notElem, lookup
  , iterate, repeat, replicate, take, drop, splitAt, takeWhile, dropWhile, span, break
  , zip, zip3, zipWith, zipWith3, unzip, unzip3
    -- Characters and strings
  , ord, chr, isUpper, isLower, isAlpha, isDigit, isAlphaNum, isBinDigit, isOctDigit, isHexDigit, isSpace
  , eqString, lines, unlines, words, unwords
    -- Numbers
  , even, odd, fromIntegral, realToFrac, (^)
    -- Showing and reading
  , shows, showChar, showString, showParen, showTuple, reads, read, readParen, lex
    -- Monads and I/O
  , (<$>), (=<<), ap, liftM2, sequence, sequence_, mapM, mapM_
  , getChar, getLine, putChar, putStr, putStrLn, print, readFile, writeFile, appendFile
  , userError, ioError, catch, doSolve
  ) where

infixr 9 .
infixl 9 !!
infixl 7 *, /, `div`, `mod`, `quot`, `rem`
infixl 6 +, -
infixr 5 ++
infixl 4 <$, <$>, <*>, <*, *>
infix  4 ==, /=, <, >, <=, >=, ===, /==, =:=, =:<=, =:<<=, `elem`, `notElem`
infixr 3 &&
infixl 3 <|>
infixr 2 ||
infixl 1 >>=, >>
infixr 1 =<<
infixr 0 $, $!, $!!, $#, $##, `seq`, &, &>, ?

-- * Types

-- | Integers, without bounds.
external data Int

-- | 64-bit floating-point numbers.
external data Float

-- | Unicode code points.
external data Char

-- | Truth values.
data Bool = False | True
  deriving (Eq, Ord, Show, Read, Enum, Bounded)

-- | The result of a comparison.
data Ordering = LT | EQ | GT
  deriving (Eq, Ord, Show, Read, Enum, Bounded)

-- | An optional value.
data Maybe a = Nothing | Just a
  deriving (Eq, Ord, Show, Read)

-- | A value of one of two types.
data Either a b = Left a | Right b
  deriving (Eq, Ord, Show, Read)

-- | Text, as a list of characters.
type String = [Char]

-- | The type of constraints in older programs.
type Success = Bool

-- | Marks a result as deterministic.
type DET a = a

-- * Logic programming

-- | Types without functions in them, which free variables can range over. Instances are always derived.
class Data a where
  -- | Structural equality, whatever `Eq` says.
  (===) :: a -> a -> Bool
  -- | Any value of the type.
  aValue :: a

instance Data Int where
  x === y = eqAtom x y
  aValue = aPositive ? 0 ? negate aPositive

instance Data Float where
  x === y = eqAtom x y
  aValue = unknown

instance Data Char where
  x === y = eqAtom x y
  aValue = anyOf [minBound .. maxBound]

-- | Any positive integer.
aPositive :: Int
aPositive = 1 ? 2 * aPositive ? 2 * aPositive + 1

-- | Structural inequality.
(/==) :: Data a => a -> a -> Bool
x /== y = not (x === y)

-- | Either argument.
(?) :: a -> a -> a
(?) external

-- | Any element of the list, from left to right.
anyOf :: [a] -> a
anyOf (x : xs) = x ? anyOf xs

-- | No value.
failed :: a
failed external

-- | A fresh free variable.
unknown :: Data a => a
unknown = let x free in x

-- | Evaluates both sides to data and unifies them; is `True` or fails.
(=:=) :: Data a => a -> a -> Bool
x =:= y = constrEq x y

-- | `=:=` without the class context.
constrEq :: a -> a -> Bool
constrEq external

-- | Matches the right side against the pattern on the left, whose variables take their parts unevaluated.
(=:<=) :: Data a => a -> a -> Bool
p =:<= x = nonstrictEq p x

-- | `=:<=` for a pattern in which no variable is repeated.
(=:<<=) :: Data a => a -> a -> Bool
p =:<<= x = nonstrictEq p x

-- | `=:<=` without the class context.
nonstrictEq :: a -> a -> Bool
nonstrictEq external

-- | Concurrent conjunction: either side runs while the other waits for a variable; is `True` or fails.
(&) :: Bool -> Bool -> Bool
a & b = let other = solve b in spawn other `seq` (a &> other)

-- | Offers the argument as a thread, which runs if the current one has to wait.
spawn :: Bool -> ()
spawn external

-- | The second argument, if the first is `True`.
(&>) :: Bool -> a -> a
True &> x = x

-- | `&>` by another name.
cond :: Bool -> a -> a
cond True x = x

-- | Keeps only the ways in which the argument is `True`.
solve :: Bool -> Bool
solve True = True

-- | The constraint that always holds.
success :: Success
success = True

-- * Functions and evaluation

-- | The argument itself.
id :: a -> a
id x = x

-- | The first argument.
const :: a -> b -> a
const x _ = x

-- | Composition of functions.
(.) :: (b -> c) -> (a -> b) -> (a -> c)
(f . g) x = f (g x)

-- | The function with its two arguments swapped.
flip :: (a -> b -> c) -> b -> a -> c
flip f x y = f y x

-- | Application, with the lowest precedence.
($) :: (a -> b) -> a -> b
f $ x = f x

-- | Application.
apply :: (a -> b) -> a -> b
apply f x = f x

-- | Turns a function on pairs into one of two arguments.
curry :: ((a, b) -> c) -> a -> b -> c
curry f x y = f (x, y)

-- | Turns a function of two arguments into one on pairs.
uncurry :: (a -> b -> c) -> (a, b) -> c
uncurry f (x, y) = f x y

-- | The first argument, at the type of the second.
asTypeOf :: a -> a -> a
asTypeOf x _ = x

-- | Applies the function until the predicate holds.
until :: (a -> Bool) -> (a -> a) -> a -> a
until done next x = if done x then x else until done next (next x)

-- | The argument itself; a mark for partial evaluators.
PEVAL :: a -> a
PEVAL x = x

-- | Raises an error with this message.
error :: String -> a
error external

-- | Evaluates the first argument to head normal form, which a variable is, and gives the second.
seq :: b -> a -> a
seq external

-- | Application to an argument in head normal form.
($!) :: (a -> b) -> a -> b
f $! x = x `seq` f x

-- | Application to an argument in normal form.
($!!) :: (a -> b) -> a -> b
f $!! x = f $! normalForm x

-- | Application to an argument in head normal form that is not a variable.
($#) :: (a -> b) -> a -> b
f $# x = f $! ensureNotFree x

-- | Application to an argument in normal form without variables.
($##) :: (a -> b) -> a -> b
f $## x = f $! groundNormalForm x

-- | The argument, once it is not an unbound variable.
ensureNotFree :: a -> a
ensureNotFree external

-- | The list, waiting for each of its cells to be bound.
ensureSpine :: [a] -> [a]
ensureSpine list = case list of
  []     -> []
  x : xs -> x : ensureSpine xs

-- | The argument, fully evaluated.
normalForm :: a -> a
normalForm external

-- | The argument, fully evaluated, once all its variables are bound.
groundNormalForm :: a -> a
groundNormalForm external

-- * Booleans, pairs and sums

-- | Sequential conjunction.
(&&) :: Bool -> Bool -> Bool
True  && x = x
False && _ = False

-- | Sequential disjunction.
(||) :: Bool -> Bool -> Bool
True  || _ = True
False || x = x

-- | Negation.
not :: Bool -> Bool
not True  = False
not False = True

-- | `True`, for the last of several guards.
otherwise :: Bool
otherwise = True

-- | `if` as a function.
ifThenElse :: Bool -> a -> a -> a
ifThenElse c x y = if c then x else y

-- | The first component.
fst :: (a, b) -> a
fst (x, _) = x

-- | The second component.
snd :: (a, b) -> b
snd (_, y) = y

-- | The default for `Nothing`, or the function applied to the contents of `Just`.
maybe :: b -> (a -> b) -> Maybe a -> b
maybe z _ Nothing  = z
maybe _ f (Just x) = f x

-- | Applies the first function to a `Left` and the second to a `Right`.
either :: (a -> c) -> (b -> c) -> Either a b -> c
either f _ (Left x)  = f x
either _ g (Right y) = g y

-- * Equality and order

-- | Types with an equality. An instance defines `==` or `/=`.
class Eq a where
  -- | Equality.
  (==) :: a -> a -> Bool
  -- | Inequality.
  (/=) :: a -> a -> Bool

  x == y = not (x /= y)
  x /= y = not (x == y)

instance Eq Int where
  x == y = eqAtom x y
  x /= y = neAtom x y

instance Eq Float where
  x == y = eqAtom x y
  x /= y = neAtom x y

instance Eq Char where
  x == y = eqAtom x y
  x /= y = neAtom x y

instance Eq () where
  () == () = True

instance Eq a => Eq [a] where
  []       == []       = True
  []       == (_ : _)  = False
  (_ : _)  == []       = False
  (x : xs) == (y : ys) = x == y && xs == ys

instance (Eq a, Eq b) => Eq (a, b) where
  (a, b) == (a', b') = a == a' && b == b'

instance (Eq a, Eq b, Eq c) => Eq (a, b, c) where
  (a, b, c) == (a', b', c') = a == a' && b == b' && c == c'

instance (Eq a, Eq b, Eq c, Eq d) => Eq (a, b, c, d) where
  (a, b, c, d) == (a', b', c', d') = a == a' && b == b' && c == c' && d == d'

instance (Eq a, Eq b, Eq c, Eq d, Eq e) => Eq (a, b, c, d, e) where
  (a, b, c, d, e) == (a', b', c', d', e') = a == a' && b == b' && c == c' && d == d' && e == e'

instance (Eq a, Eq b, Eq c, Eq d, Eq e, Eq f) => Eq (a, b, c, d, e, f) where
  (a, b, c, d, e, f) == (a', b', c', d', e', f') = (a, b, c) == (a', b', c') && (d, e, f) == (d', e', f')

-- | Totally ordered types. An instance defines `compare` or `<=`.
class Eq a => Ord a where
  -- | How the first argument relates to the second.
  compare :: a -> a -> Ordering
  -- | Less than.
  (<) :: a -> a -> Bool
  -- | Greater than.
  (>) :: a -> a -> Bool
  -- | Less than or equal.
  (<=) :: a -> a -> Bool
  -- | Greater than or equal.
  (>=) :: a -> a -> Bool
  -- | The smaller argument; the first of two equal ones.
  min :: a -> a -> a
  -- | The greater argument; the first of two equal ones.
  max :: a -> a -> a

  compare x y | x == y    = EQ
              | x <= y    = LT
              | otherwise = GT
  x <  y = x <= y && x /= y
  x >  y = not (x <= y)
  x <= y = not (isGreater (compare x y))
  x >= y = y <= x
  min x y = if x <= y then x else y
  max x y = if x >= y then x else y

instance Ord Int where
  compare x y = compareAtoms x y
  x <  y = ltAtom x y
  x >  y = gtAtom x y
  x <= y = leAtom x y
  x >= y = geAtom x y
  min x y = if leAtom x y then x else y
  max x y = if geAtom x y then x else y

instance Ord Float where
  compare x y = compareAtoms x y
  x <  y = ltAtom x y
  x >  y = gtAtom x y
  x <= y = leAtom x y
  x >= y = geAtom x y
  min x y = if leAtom x y then x else y
  max x y = if geAtom x y then x else y

instance Ord Char where
  compare x y = compareAtoms x y
  x <  y = ltAtom x y
  x >  y = gtAtom x y
  x <= y = leAtom x y
  x >= y = geAtom x y
  min x y = if leAtom x y then x else y
  max x y = if geAtom x y then x else y

instance Ord () where
  compare () () = EQ

instance Ord a => Ord [a] where
  compare []       []       = EQ
  compare []       (_ : _)  = LT
  compare (_ : _)  []       = GT
  compare (x : xs) (y : ys) = compare x y `thenBy` compare xs ys
  xs < ys = isLess (compare xs ys)

instance (Ord a, Ord b) => Ord (a, b) where
  compare (a, b) (a', b') = compare a a' `thenBy` compare b b'
  x < y = isLess (compare x y)

instance (Ord a, Ord b, Ord c) => Ord (a, b, c) where
  compare (a, b, c) (a', b', c') = compare a a' `thenBy` compare (b, c) (b', c')
  x < y = isLess (compare x y)

instance (Ord a, Ord b, Ord c, Ord d) => Ord (a, b, c, d) where
  compare (a, b, c, d) (a', b', c', d') = compare a a' `thenBy` compare (b, c, d) (b', c', d')
  x < y = isLess (compare x y)

instance (Ord a, Ord b, Ord c, Ord d, Ord e) => Ord (a, b, c, d, e) where
  compare (a, b, c, d, e) (a', b', c', d', e') = compare a a' `thenBy` compare (b, c, d, e) (b', c', d', e')
  x < y = isLess (compare x y)

-- | Lexicographic combination: the second comparison decides only a tie.
thenBy :: Ordering -> Ordering -> Ordering
thenBy LT _    = LT
thenBy EQ next = next
thenBy GT _    = GT

-- | Whether a comparison gave `LT`, or `GT`.
isLess, isGreater :: Ordering -> Bool
isLess order = case order of { LT -> True; _ -> False }
isGreater order = case order of { GT -> True; _ -> False }

-- | `compare` for integers, floats and characters.
compareAtoms :: a -> a -> Ordering
compareAtoms x y = if ltAtom x y then LT else if eqAtom x y then EQ else GT

-- | The machine's comparisons of integers, floats and characters.
eqAtom, neAtom, ltAtom, leAtom, gtAtom, geAtom :: a -> a -> Bool
eqAtom external
neAtom external
ltAtom external
leAtom external
gtAtom external
geAtom external

-- * Enumerations

-- | Types with a least and a greatest value.
class Bounded a where
  -- | The least value.
  minBound :: a
  -- | The greatest value.
  maxBound :: a

instance Bounded Char where
  minBound = '\0'
  maxBound = '\1114111'

instance Bounded () where
  minBound = ()
  maxBound = ()

instance (Bounded a, Bounded b) => Bounded (a, b) where
  minBound = (minBound, minBound)
  maxBound = (maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c) => Bounded (a, b, c) where
  minBound = (minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d) => Bounded (a, b, c, d) where
  minBound = (minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound)

instance (Bounded a, Bounded b, Bounded c, Bounded d, Bounded e) => Bounded (a, b, c, d, e) where
  minBound = (minBound, minBound, minBound, minBound, minBound)
  maxBound = (maxBound, maxBound, maxBound, maxBound, maxBound)

-- | Types whose values can be numbered. An instance defines `toEnum` and `fromEnum`.
class Enum a where
  -- | The next value; fails on the last.
  succ :: a -> a
  -- | The previous value; fails on the first.
  pred :: a -> a
  -- | The value with this number; fails if there is none.
  toEnum :: Int -> a
  -- | The number of a value.
  fromEnum :: a -> Int
  -- | `[x ..]`.
  enumFrom :: a -> [a]
  -- | `[x, y ..]`.
  enumFromThen :: a -> a -> [a]
  -- | `[x .. z]`.
  enumFromTo :: a -> a -> [a]
  -- | `[x, y .. z]`.
  enumFromThenTo :: a -> a -> a -> [a]

  succ x = toEnum (fromEnum x + 1)
  pred x = toEnum (fromEnum x - 1)
  enumFrom x = map toEnum [fromEnum x ..]
  enumFromThen x y = map toEnum [fromEnum x, fromEnum y ..]
  enumFromTo x z = map toEnum [fromEnum x .. fromEnum z]
  enumFromThenTo x y z = map toEnum [fromEnum x, fromEnum y .. fromEnum z]

instance Enum Int where
  succ n = n + 1
  pred n = n - 1
  toEnum n = n
  fromEnum n = n
  enumFrom n = countBy 1 n
  enumFromThen m n = countBy (n - m) m
  enumFromTo n limit = if n > limit then [] else n : enumFromTo (n + 1) limit
  enumFromThenTo m n limit = if n >= m then countUp (n - m) limit m else countDown (n - m) limit m

instance Enum Char where
  toEnum n | n >= 0 && n <= ord maxBound = chr n
  fromEnum c = ord c
  enumFrom c = [c .. maxBound]
  enumFromThen c d = [c, d .. if d >= c then maxBound else minBound]
  enumFromTo c z = map chr [ord c .. ord z]

instance Enum () where
  toEnum n | n == 0 = ()
  fromEnum () = 0
  enumFrom () = [()]
  enumFromThen () () = repeat ()

-- | Counts in steps without end. Each number is computed with its cell, so that no sums pile up.
countBy :: Int -> Int -> [Int]
countBy step n = n : (countBy step $! n + step)

-- | Counts in steps as far as the limit.
countUp, countDown :: Int -> Int -> Int -> [Int]
countUp   step limit n = if n > limit then [] else n : countUp step limit (n + step)
countDown step limit n = if n < limit then [] else n : countDown step limit (n + step)

-- * Numbers

-- | Numbers. An instance defines `-` or `negate`, and all the rest.
class Num a where
  -- | Addition.
  (+) :: a -> a -> a
  -- | Subtraction.
  (-) :: a -> a -> a
  -- | Multiplication.
  (*) :: a -> a -> a
  -- | Unary minus.
  negate :: a -> a
  -- | The absolute value.
  abs :: a -> a
  -- | The sign, as -1, 0 or 1.
  signum :: a -> a
  -- | What an integer literal means.
  fromInt :: Int -> a

  x - y = x + negate y
  negate x = 0 - x

instance Num Int where
  x + y = addInt x y
  x - y = subInt x y
  x * y = mulInt x y
  negate x = subInt 0 x
  abs x = if x < 0 then negate x else x
  signum x = if x > 0 then 1 else if x < 0 then -1 else 0
  fromInt n = n

instance Num Float where
  x + y = addFloat x y
  x - y = subFloat x y
  x * y = mulFloat x y
  negate x = negateFloat x
  abs x = if x <= 0.0 then 0.0 - x else x
  signum x = if x > 0.0 then 1.0 else if x < 0.0 then -1.0 else x
  fromInt n = intToFloat n

-- | Numbers with exact division. An instance defines `/` or `recip`, and `fromFloat`.
class Num a => Fractional a where
  -- | Division.
  (/) :: a -> a -> a
  -- | The reciprocal.
  recip :: a -> a
  -- | What a literal with a point or an exponent means.
  fromFloat :: Float -> a

  x / y = x * recip y
  recip x = 1.0 / x

instance Fractional Float where
  x / y = divFloat x y
  recip x = divFloat 1.0 x
  fromFloat x = x

-- | Numbers that lie on the real line.
class (Num a, Ord a) => Real a where
  -- | The nearest `Float`.
  toFloat :: a -> Float

instance Real Int where
  toFloat n = intToFloat n

instance Real Float where
  toFloat x = x

-- | Whole numbers. An instance defines `divMod`, `quotRem` and `toInt`. Division by zero is an error.
class (Real a, Enum a) => Integral a where
  -- | Division, rounded down.
  div :: a -> a -> a
  -- | The remainder of `div`, with the sign of the divisor.
  mod :: a -> a -> a
  -- | Division, rounded towards zero.
  quot :: a -> a -> a
  -- | The remainder of `quot`, with the sign of the dividend.
  rem :: a -> a -> a
  -- | `div` and `mod`.
  divMod :: a -> a -> (a, a)
  -- | `quot` and `rem`.
  quotRem :: a -> a -> (a, a)
  -- | The same number as an `Int`.
  toInt :: a -> Int

  div x y = fst (divMod x y)
  mod x y = snd (divMod x y)
  quot x y = fst (quotRem x y)
  rem x y = snd (quotRem x y)

instance Integral Int where
  div x y = divInt x y
  mod x y = modInt x y
  quot x y = quotInt x y
  rem x y = remInt x y
  divMod x y = (divInt x y, modInt x y)
  quotRem x y = (quotInt x y, remInt x y)
  toInt n = n

-- | Numbers that can be rounded. An instance defines `properFraction`.
class (Real a, Fractional a) => RealFrac a where
  -- | The whole part and the rest, both with the sign of the number.
  properFraction :: Integral b => a -> (b, a)
  -- | Rounds towards zero.
  truncate :: Integral b => a -> b
  -- | Rounds to the nearest integer: halves go to the even one.
  round :: Integral b => a -> b
  -- | Rounds up.
  ceiling :: Integral b => a -> b
  -- | Rounds down.
  floor :: Integral b => a -> b

  truncate x = fst (properFraction x)
  round x = case properFraction x of
    (n, r) | abs r < 0.5 || abs r == 0.5 && even n -> n
           | r < 0                                 -> n - 1
           | otherwise                             -> n + 1
  ceiling x = case properFraction x of (n, r) -> if r > 0 then n + 1 else n
  floor x = case properFraction x of (n, r) -> if r < 0 then n - 1 else n

instance RealFrac Float where
  properFraction x = let n = truncateFloat x in (fromInt n, x - intToFloat n)
  truncate x = fromInt (truncateFloat x)
  round x = fromInt (roundFloat x)
  ceiling x = fromInt (ceilingFloat x)
  floor x = fromInt (floorFloat x)

-- | Numbers with exponential and trigonometric functions. Angles are in radians.
class Fractional a => Floating a where
  -- | Half the circumference of the unit circle.
  pi :: a
  -- | The exponential function, the natural logarithm and the square root.
  exp, log, sqrt :: a -> a
  -- | The first argument to the power of the second.
  (**) :: a -> a -> a
  -- | The logarithm of the second argument to the base of the first.
  logBase :: a -> a -> a
  -- | The trigonometric functions and their inverses.
  sin, cos, tan, asin, acos, atan :: a -> a
  -- | The hyperbolic functions and their inverses.
  sinh, cosh, tanh, asinh, acosh, atanh :: a -> a

  sqrt x = x ** 0.5
  x ** y = exp (log x * y)
  logBase base x = log x / log base
  tan x = sin x / cos x
  tanh x = sinh x / cosh x

instance Floating Float where
  pi = 3.141592653589793
  exp x = expFloat x
  log x = logFloat x
  sqrt x = sqrtFloat x
  x ** y = powerFloat x y
  sin x = sinFloat x
  cos x = cosFloat x
  tan x = tanFloat x
  asin x = asinFloat x
  acos x = acosFloat x
  atan x = atanFloat x
  sinh x = sinhFloat x
  cosh x = coshFloat x
  tanh x = tanhFloat x
  asinh x = asinhFloat x
  acosh x = acoshFloat x
  atanh x = atanhFloat x

-- | Whether the number is divisible by two.
even :: Integral a => a -> Bool
even n = n `rem` 2 == 0

-- | Whether the number is not divisible by two.
odd :: Integral a => a -> Bool
odd n = n `rem` 2 /= 0

-- | Converts a whole number to any type of numbers.
fromIntegral :: (Integral a, Num b) => a -> b
fromIntegral n = fromInt (toInt n)

-- | Converts a real number to any fractional type, by way of `Float`.
realToFrac :: (Real a, Fractional b) => a -> b
realToFrac x = fromFloat (toFloat x)

-- | Raises a number to a whole power; a negative one is an error.
(^) :: (Num a, Integral b) => a -> b -> a
x ^ n | n > 0     = power x n
      | n == 0    = 1
      | otherwise = error "Prelude.(^): negative exponent"

-- | Raises a number to a positive power, by repeated squaring.
power :: (Num a, Integral b) => a -> b -> a
power x n | n == 1    = x
          | even n    = power (x * x) (n `quot` 2)
          | otherwise = power (x * x) (n `quot` 2) * x

-- | The machine's arithmetic on integers.
addInt, subInt, mulInt, divInt, modInt, quotInt, remInt :: Int -> Int -> Int
addInt external
subInt external
mulInt external
divInt external
modInt external
quotInt external
remInt external

-- | The machine's arithmetic on floats.
addFloat, subFloat, mulFloat, divFloat, powerFloat :: Float -> Float -> Float
addFloat external
subFloat external
mulFloat external
divFloat external
powerFloat external

-- | The machine's functions of one float.
negateFloat, expFloat, logFloat, sqrtFloat, sinFloat, cosFloat, tanFloat, asinFloat, acosFloat, atanFloat,
  sinhFloat, coshFloat, tanhFloat, asinhFloat, acoshFloat, atanhFloat :: Float -> Float
negateFloat external
expFloat external
logFloat external
sqrtFloat external
sinFloat external
cosFloat external
tanFloat external
asinFloat external
acosFloat external
atanFloat external
sinhFloat external
coshFloat external
tanhFloat external
asinhFloat external
acoshFloat external
atanhFloat external

-- | The nearest float.
intToFloat :: Int -> Float
intToFloat external

-- | The machine's ways of rounding.
truncateFloat, roundFloat, floorFloat, ceilingFloat :: Float -> Int
truncateFloat external
roundFloat external
floorFloat external
ceilingFloat external

-- * Lists

-- | The first element; fails on the empty list.
head :: [a] -> a
head (x : _) = x

-- | All but the first element; fails on the empty list.
tail :: [a] -> [a]
tail (_ : xs) = xs

-- | Whether the list is empty.
null :: [a] -> Bool
null []      = True
null (_ : _) = False

-- | Concatenation.
(++) :: [a] -> [a] -> [a]
[]       ++ ys = ys
(x : xs) ++ ys = x : xs ++ ys

-- | The number of elements.
length :: [a] -> Int
length xs = lengthPlus xs 0

-- | Adds the number of elements to a count.
lengthPlus :: [a] -> Int -> Int
lengthPlus []       n = n
lengthPlus (_ : xs) n = lengthPlus xs $! n + 1

-- | The element at an index, counted from 0; fails if there is none.
(!!) :: [a] -> Int -> a
(x : xs) !! n | n == 0 = x
              | n > 0  = xs !! (n - 1)

-- | Applies the function to each element.
map :: (a -> b) -> [a] -> [b]
map _ []       = []
map f (x : xs) = f x : map f xs

-- | The elements that satisfy the predicate.
filter :: (a -> Bool) -> [a] -> [a]
filter _ []       = []
filter p (x : xs) = if p x then x : filter p xs else filter p xs

-- | The elements in the opposite order.
reverse :: [a] -> [a]
reverse xs = reverseOnto xs []

-- | Puts the first list, reversed, in front of the second.
reverseOnto :: [a] -> [a] -> [a]
reverseOnto []       ys = ys
reverseOnto (x : xs) ys = reverseOnto xs (x : ys)

-- | The lists, one after the other.
concat :: [[a]] -> [a]
concat []         = []
concat (xs : xss) = xs ++ concat xss

-- | Applies the function to each element and concatenates the results.
concatMap :: (a -> [b]) -> [a] -> [b]
concatMap _ []       = []
concatMap f (x : xs) = f x ++ concatMap f xs

-- | Combines the elements from the left: `foldl f z [a, b]` is `f (f z a) b`.
foldl :: (a -> b -> a) -> a -> [b] -> a
foldl _ z []       = z
foldl f z (x : xs) = foldl f (f z x) xs

-- | `foldl` that starts from the first element; fails on the empty list.
foldl1 :: (a -> a -> a) -> [a] -> a
foldl1 f (x : xs) = foldl f x xs

-- | Combines the elements from the right: `foldr f z [a, b]` is `f a (f b z)`.
foldr :: (a -> b -> b) -> b -> [a] -> b
foldr _ z []       = z
foldr f z (x : xs) = f x (foldr f z xs)

-- | `foldr` that starts from the last element; fails on the empty list.
foldr1 :: (a -> a -> a) -> [a] -> a
foldr1 _ [x]              = x
foldr1 f (x : xs@(_ : _)) = f x (foldr1 f xs)

-- | Whether all elements are `True`.
and :: [Bool] -> Bool
and []       = True
and (b : bs) = b && and bs

-- | Whether some element is `True`.
or :: [Bool] -> Bool
or []       = False
or (b : bs) = b || or bs

-- | Whether some element satisfies the predicate.
any :: (a -> Bool) -> [a] -> Bool
any _ []       = False
any p (x : xs) = p x || any p xs

-- | Whether all elements satisfy the predicate.
all :: (a -> Bool) -> [a] -> Bool
all _ []       = True
all p (x : xs) = p x && all p xs

-- | Whether the value is an element.
elem :: Eq a => a -> [a] -> Bool
elem _ []       = False
elem x (y : ys) = x == y || elem x ys

-- | Whether the value is not an element.
notElem :: Eq a => a -> [a] -> Bool
notElem _ []       = True
notElem x (y : ys) = x /= y && notElem x ys

-- | The value of the first pair with this key.
lookup :: Eq a => a -> [(a, b)] -> Maybe b
lookup _   []               = Nothing
lookup key ((k, v) : pairs) = if key == k then Just v else lookup key pairs

-- | The endless list `[x, f x, f (f x), ...]`.
iterate :: (a -> a) -> a -> [a]
iterate f x = x : iterate f (f x)

-- | The value, without end.
repeat :: a -> [a]
repeat x = x : repeat x

-- | The value, so many times.
replicate :: Int -> a -> [a]
replicate n x = if n <= 0 then [] else x : replicate (n - 1) x

-- | The first so many elements, or all if there are fewer.
take :: Int -> [a] -> [a]
take n list = if n <= 0 then [] else fcase list of
  []     -> []
  x : xs -> x : take (n - 1) xs

-- | What `take` leaves.
drop :: Int -> [a] -> [a]
drop n list = if n <= 0 then list else case list of
  []     -> []
  _ : xs -> drop (n - 1) xs

-- | `take` and `drop` at once.
splitAt :: Int -> [a] -> ([a], [a])
splitAt n list = if n <= 0 then ([], list) else fcase list of
  []     -> ([], [])
  x : xs -> let (front, back) = splitAt (n - 1) xs in (x : front, back)

-- | The longest prefix whose elements satisfy the predicate.
takeWhile :: (a -> Bool) -> [a] -> [a]
takeWhile _ []       = []
takeWhile p (x : xs) = if p x then x : takeWhile p xs else []

-- | What `takeWhile` leaves.
dropWhile :: (a -> Bool) -> [a] -> [a]
dropWhile _ []            = []
dropWhile p list@(x : xs) = if p x then dropWhile p xs else list

-- | `takeWhile` and `dropWhile` at once.
span :: (a -> Bool) -> [a] -> ([a], [a])
span _ []            = ([], [])
span p list@(x : xs) = if p x then let (front, back) = span p xs in (x : front, back) else ([], list)

-- | Splits the list before the first element that satisfies the predicate.
break :: (a -> Bool) -> [a] -> ([a], [a])
break p xs = span (\x -> not (p x)) xs

-- | Pairs the elements of two lists, as far as the shorter one goes.
zip :: [a] -> [b] -> [(a, b)]
zip []       _        = []
zip (_ : _)  []       = []
zip (x : xs) (y : ys) = (x, y) : zip xs ys

-- | `zip` for three lists.
zip3 :: [a] -> [b] -> [c] -> [(a, b, c)]
zip3 xs ys zs = zipWith3 (\x y z -> (x, y, z)) xs ys zs

-- | Combines the elements of two lists, as far as the shorter one goes.
zipWith :: (a -> b -> c) -> [a] -> [b] -> [c]
zipWith _ []       _        = []
zipWith _ (_ : _)  []       = []
zipWith f (x : xs) (y : ys) = f x y : zipWith f xs ys

-- | `zipWith` for three lists.
zipWith3 :: (a -> b -> c -> d) -> [a] -> [b] -> [c] -> [d]
zipWith3 _ []       _        _        = []
zipWith3 _ (_ : _)  []       _        = []
zipWith3 _ (_ : _)  (_ : _)  []       = []
zipWith3 f (x : xs) (y : ys) (z : zs) = f x y z : zipWith3 f xs ys zs

-- | The first components and the second components.
unzip :: [(a, b)] -> ([a], [b])
unzip []               = ([], [])
unzip ((x, y) : pairs) = let (xs, ys) = unzip pairs in (x : xs, y : ys)

-- | `unzip` for triples.
unzip3 :: [(a, b, c)] -> ([a], [b], [c])
unzip3 []                    = ([], [], [])
unzip3 ((x, y, z) : triples) = let (xs, ys, zs) = unzip3 triples in (x : xs, y : ys, z : zs)

-- * Characters and strings

-- | The code point of a character.
ord :: Char -> Int
ord external

-- | The character with this code point, or the nearest one that exists.
chr :: Int -> Char
chr external

-- | Whether the character is one of `A` to `Z`.
isUpper :: Char -> Bool
isUpper c = c >= 'A' && c <= 'Z'

-- | Whether the character is one of `a` to `z`.
isLower :: Char -> Bool
isLower c = c >= 'a' && c <= 'z'

-- | Whether the character is an ASCII letter.
isAlpha :: Char -> Bool
isAlpha c = isLower c || isUpper c

-- | Whether the character is a decimal digit.
isDigit :: Char -> Bool
isDigit c = c >= '0' && c <= '9'

-- | Whether the character is an ASCII letter or a digit.
isAlphaNum :: Char -> Bool
isAlphaNum c = isAlpha c || isDigit c

-- | Whether the character is `0` or `1`.
isBinDigit :: Char -> Bool
isBinDigit c = c == '0' || c == '1'

-- | Whether the character is an octal digit.
isOctDigit :: Char -> Bool
isOctDigit c = c >= '0' && c <= '7'

-- | Whether the character is a hexadecimal digit, in either case.
isHexDigit :: Char -> Bool
isHexDigit c = isDigit c || c >= 'a' && c <= 'f' || c >= 'A' && c <= 'F'

-- | Whether the character is white space.
isSpace :: Char -> Bool
isSpace c | c <= ' '  = c == ' ' || c >= '\t' && c <= '\r'
          | otherwise = c >= '\160' && c `elem` "\160\5760\6158\8192\8239\8287\12288"

-- | Equality of strings.
eqString :: String -> String -> Bool
eqString s t = s == t

-- | The lines of a text, without their newlines.
lines :: String -> [String]
lines []           = []
lines text@(_ : _) = let (line, rest) = break (== '\n') text in line : lines (drop 1 rest)

-- | Ends each string with a newline and concatenates them.
unlines :: [String] -> String
unlines []            = []
unlines (line : rest) = line ++ '\n' : unlines rest

-- | The pieces between runs of white space.
words :: String -> [String]
words text = case dropWhile isSpace text of
  []    -> []
  start -> let (word, rest) = break isSpace start in word : words rest

-- | Joins the strings with single spaces.
unwords :: [String] -> String
unwords []            = []
unwords (word : rest) = word ++ concatMap (' ' :) rest

-- * Showing

-- | A string that is put in front of its argument, so that composing is concatenating.
type ShowS = String -> String

-- | Types whose values can be written as text. An instance defines `show` or `showsPrec`.
class Show a where
  -- | The value as text.
  show :: a -> String
  -- | The value as the operand of an operator with this precedence; application has 10.
  showsPrec :: Int -> a -> ShowS
  -- | A list of such values.
  showList :: [a] -> ShowS

  show x = showsPrec 0 x ""
  showsPrec _ x rest = show x ++ rest
  showList xs rest = '[' : showCommas shows xs (']' : rest)

instance Show Int where
  show n = prependInt n ""
  showsPrec d n rest = showParen (d > 6 && n < 0) (prependInt n) rest

instance Show Float where
  show x = prependFloat x ""
  showsPrec d x rest = showParen (d > 6 && (x < 0.0 || x == 0.0 && head (show x) == '-')) (prependFloat x) rest

instance Show Char where
  showsPrec _ c rest = '\'' : showLiteralChar '\'' c ('\'' : rest)
  showList cs rest = '"' : showLiteralString cs ('"' : rest)

instance Show () where
  showsPrec _ () rest = '(' : ')' : rest

instance Show a => Show [a] where
  showsPrec _ xs rest = showList xs rest

instance (Show a, Show b) => Show (a, b) where
  showsPrec _ (a, b) rest = '(' : shows a (',' : shows b (')' : rest))

instance (Show a, Show b, Show c) => Show (a, b, c) where
  showsPrec _ (a, b, c) rest = showTuple [shows a, shows b, shows c] rest

instance (Show a, Show b, Show c, Show d) => Show (a, b, c, d) where
  showsPrec _ (a, b, c, d) rest = showTuple [shows a, shows b, shows c, shows d] rest

instance (Show a, Show b, Show c, Show d, Show e) => Show (a, b, c, d, e) where
  showsPrec _ (a, b, c, d, e) rest = showTuple [shows a, shows b, shows c, shows d, shows e] rest

instance (Show a, Show b, Show c, Show d, Show e, Show f) => Show (a, b, c, d, e, f) where
  showsPrec _ (a, b, c, d, e, f) rest = showTuple [shows a, shows b, shows c, shows d, shows e, shows f] rest

-- | `show` as a `ShowS`.
shows :: Show a => a -> ShowS
shows x rest = showsPrec 0 x rest

-- | A character as it is.
showChar :: Char -> ShowS
showChar c rest = c : rest

-- | A string as it is.
showString :: String -> ShowS
showString s rest = s ++ rest

-- | Adds parentheses if the condition holds.
showParen :: Bool -> ShowS -> ShowS
showParen needed inner rest = if needed then '(' : inner (')' : rest) else inner rest

-- | The parts in parentheses, with commas between them.
showTuple :: [ShowS] -> ShowS
showTuple parts rest = '(' : showCommas id parts (')' : rest)

-- | The elements with commas between them.
showCommas :: (a -> ShowS) -> [a] -> ShowS
showCommas _     []       rest = rest
showCommas shown (x : xs) rest = shown x (foldr (\y after -> ',' : shown y after) rest xs)

-- | The inside of a string literal. `\&` keeps a digit from joining the numeric escape before it.
showLiteralString :: String -> ShowS
showLiteralString []       rest = rest
showLiteralString (c : cs) rest = showLiteralChar '"' c (separated (showLiteralString cs rest))
 where
  separated after = if hasNumericEscape c && any isDigit (take 1 cs) then '\\' : '&' : after else after

-- | A character as it stands between these quotes.
showLiteralChar :: Char -> Char -> ShowS
showLiteralChar quote c rest
  | c == quote || c == '\\' = '\\' : c : rest
  | hasNumericEscape c      = '\\' : (if ord c < 10 then "0" else "") ++ prependInt (ord c) rest
  | c < ' '                 = '\\' : "abtnvfr" !! (ord c - ord '\a') : rest
  | otherwise               = c : rest

-- | Whether the character is shown by its code.
hasNumericEscape :: Char -> Bool
hasNumericEscape c = if c < ' ' then c < '\a' || c > '\r' else c > '~'

-- | The decimal digits, with a minus sign if need be.
prependInt :: Int -> String -> String
prependInt external

-- | The shortest decimal digits that read back as this float.
prependFloat :: Float -> String -> String
prependFloat external

-- * Reading

-- | A parser: every way to read a value from the front of a string, each with the text that is left.
type ReadS a = String -> [(a, String)]

-- | Types whose values can be read from the text that `show` writes.
class Read a where
  -- | Reads the operand of an operator with this precedence.
  readsPrec :: Int -> ReadS a
  -- | Reads a list of such values.
  readList :: ReadS [a]

  readList s = readParen False (readBrackets reads) s

instance Read Int where
  readsPrec _ s = readSigned (\t -> [(parseInt digits, u) | (digits@(_ : _), u) <- lex t, all isDigit digits]) s

instance Read Float where
  readsPrec _ s = readSigned (\t -> [(x, u) | (token, u) <- lex t, x <- float token]) s
   where
    float token | any isDigit (take 1 token) = [parseFloat token]
                | token == "Infinity"        = [infinity]
                | token == "NaN"             = [infinity - infinity]
                | otherwise                  = []
    infinity = 1.0e308 * 10.0

instance Read Char where
  readsPrec _ s = readParen False (\t -> readCharLiteral (dropWhile isSpace t)) s
  readList s = readParen False (\t -> readStringLiteral (dropWhile isSpace t) ++ readBrackets reads t) s

instance Read () where
  readsPrec _ s = readParen False (\t -> [((), v) | u <- skipChar '(' t, v <- skipChar ')' u]) s

instance Read a => Read [a] where
  readsPrec _ s = readList s

instance (Read a, Read b) => Read (a, b) where
  readsPrec _ s = readTuple (\t -> [((a, b), v) | (a, u) <- reads t, (b, v) <- readNext u]) s

instance (Read a, Read b, Read c) => Read (a, b, c) where
  readsPrec _ s = readTuple parts s
   where parts t = [((a, b, c), w) | (a, u) <- reads t, (b, v) <- readNext u, (c, w) <- readNext v]

instance (Read a, Read b, Read c, Read d) => Read (a, b, c, d) where
  readsPrec _ s = readTuple parts s
   where
    parts t = [ ((a, b, c, d), x)
              | (a, u) <- reads t, (b, v) <- readNext u, (c, w) <- readNext v, (d, x) <- readNext w ]

instance (Read a, Read b, Read c, Read d, Read e) => Read (a, b, c, d, e) where
  readsPrec _ s = readTuple parts s
   where
    parts t = [ ((a, b, c, d, e), y)
              | (a, u) <- reads t, (b, v) <- readNext u, (c, w) <- readNext v, (d, x) <- readNext w
              , (e, y) <- readNext x ]

instance (Read a, Read b, Read c, Read d, Read e, Read f) => Read (a, b, c, d, e, f) where
  readsPrec _ s = readTuple parts s
   where
    parts t = [ ((a, b, c, d, e, f), z)
              | (a, u) <- reads t, (b, v) <- readNext u, (c, w) <- readNext v, (d, x) <- readNext w
              , (e, y) <- readNext x, (f, z) <- readNext y ]

-- | Reads a value from the front of a string.
reads :: Read a => ReadS a
reads s = readsPrec 0 s

-- | The value that the whole string stands for; fails unless there is exactly one.
read :: Read a => String -> a
read s = case [x | (x, rest) <- reads s, all isSpace rest] of [x] -> x

-- | Reads in any number of parentheses, at least one pair if the condition holds.
readParen :: Bool -> ReadS a -> ReadS a
readParen needed inner s = if needed then enclosed else inner s ++ enclosed
 where enclosed = [(x, v) | t <- skipChar '(' s, (x, u) <- readParen False inner t, v <- skipChar ')' u]

-- | Reads the next token, after any white space; at the end of the text the token is empty.
lex :: ReadS String
lex s = case dropWhile isSpace s of
  [] -> [("", "")]
  text@(c : cs)
    | isAlpha c             -> [span isNameChar text]
    | isDigit c             -> [lexNumber text]
    | c `elem` "(),[]{};`_" -> [([c], cs)]
    | isSymbolChar c        -> [span isSymbolChar text]
    | c == '\'' && null (readCharLiteral text) -> []
    | c == '\'' || c == '"' -> lexQuoted c [c] cs
    | otherwise             -> []

-- | Whether the character can continue a name.
isNameChar :: Char -> Bool
isNameChar c = isAlphaNum c || c == '_' || c == '\''

-- | Whether the character can be part of an operator.
isSymbolChar :: Char -> Bool
isSymbolChar c = c `elem` "!#$%&*+-./:<=>?@\\^|~"

-- | Splits off digits with an optional fraction and an optional exponent.
lexNumber :: String -> (String, String)
lexNumber s = (whole ++ fraction ++ scale, rest)
 where
  (whole, afterWhole) = span isDigit s
  (fraction, afterFraction) = case afterWhole of
    '.' : t -> digitsAfter "." t afterWhole
    _       -> ("", afterWhole)
  (scale, rest) = case afterFraction of
    e : sign : t | e `elem` "eE" && sign `elem` "+-" -> digitsAfter [e, sign] t afterFraction
    e : t        | e `elem` "eE"                     -> digitsAfter [e] t afterFraction
    _                                                -> ("", afterFraction)
  digitsAfter mark t untouched = case span isDigit t of
    ([], _)         -> ("", untouched)
    (digits, after) -> (mark ++ digits, after)

-- | Splits off the text up to the closing quote, given what has been passed in reverse.
lexQuoted :: Char -> String -> ReadS String
lexQuoted quote passed s = case s of
  []                           -> []
  '\\' : '^' : c : t           -> lexQuoted quote (c : '^' : '\\' : passed) t
  '\\' : t@(c : _) | isSpace c -> case span isSpace t of
                                    (gap, '\\' : u) -> lexQuoted quote ('\\' : reverseOnto gap ('\\' : passed)) u
                                    _               -> []
  '\\' : c : t                 -> lexQuoted quote (c : '\\' : passed) t
  c : t | c == quote           -> [(reverse (c : passed), t)]
        | otherwise            -> lexQuoted quote (c : passed) t

-- | What follows white space and this character, if it comes next.
skipChar :: Char -> String -> [String]
skipChar wanted s = case dropWhile isSpace s of
  c : rest | c == wanted -> [rest]
  _                      -> []

-- | What follows this prefix, if the text starts with it.
skipPrefix :: String -> String -> [String]
skipPrefix []       s = [s]
skipPrefix (p : ps) s = case s of
  c : cs | c == p -> skipPrefix ps cs
  _               -> []

-- | Reads a number that may have a minus sign and parentheses.
readSigned :: Num a => ReadS a -> ReadS a
readSigned unsigned s = readParen False number s
 where number t = unsigned t ++ [(negate x, v) | u <- skipChar '-' t, (x, v) <- unsigned u]

-- | Reads components in parentheses. Whether a second `(` is one to spare or starts a component is seen by
-- looking ahead, since trying both would double the work at each level of nesting.
readTuple :: ReadS a -> ReadS a
readTuple components s = [(x, v) | t <- skipChar '(' s, (x, u) <- inside t, v <- skipChar ')' u]
 where inside t = if null (skipChar '(' t) || "," `elem` outerTokens 0 t then components t else readTuple components t

-- | The tokens that are outside any brackets, of which so many are open, up to one that closes none.
outerTokens :: Int -> String -> [String]
outerTokens open s = case lex s of
  [(token@(c : _), rest)]
    | c `elem` "([{" -> outerTokens (open + 1) rest
    | c `elem` ")]}" -> if open > 0 then outerTokens (open - 1) rest else []
    | open > 0       -> outerTokens open rest
    | otherwise      -> token : outerTokens open rest
  _                  -> case dropWhile isSpace s of
    []       -> []
    _ : rest -> outerTokens open rest

-- | Reads a comma and a value.
readNext :: Read a => ReadS a
readNext s = concatMap reads (skipChar ',' s)

-- | Reads elements in brackets, with commas between them.
readBrackets :: ReadS a -> ReadS [a]
readBrackets element s = concatMap start (skipChar '[' s)
 where
  start t = [([], u) | u <- skipChar ']' t] ++ continue [] (element t)
  continue seen parses = case parses of
    [(x, t)] -> after (x : seen) t
    _        -> concatMap (\(x, t) -> after (x : seen) t) parses
  after seen t = case dropWhile isSpace t of
    ',' : u -> continue seen (element u)
    ']' : u -> [(reverse seen, u)]
    _       -> []

-- | Reads a character literal that stands at the very start.
readCharLiteral :: ReadS Char
readCharLiteral s = case s of
  '\'' : '\\' : t                 -> [(c, u) | (c, '\'' : u) <- readEscape t]
  '\'' : c : '\'' : t | c /= '\'' -> [(c, t)]
  _                               -> []

-- | Reads a string literal that stands at the very start.
readStringLiteral :: ReadS String
readStringLiteral s = concatMap (inside []) (skipPrefix "\"" s)
 where
  inside seen text = case text of
    []                           -> []
    '"' : t                      -> [(reverse seen, t)]
    '\\' : '&' : t               -> inside seen t
    '\\' : t@(c : _) | isSpace c -> concatMap (inside seen) (skipChar '\\' t)
    '\\' : t                     -> case readEscape t of
                                      (c, u) : _ -> inside (c : seen) u
                                      []         -> []
    c : t                        -> inside (c : seen) t

-- | Reads what follows the backslash of an escape.
readEscape :: ReadS Char
readEscape s = case s of
  'x' : t                            -> code 16 (span isHexDigit t)
  'o' : t                            -> code 8 (span isOctDigit t)
  '^' : c : t | c >= '@' && c <= '_' -> [(chr (ord c - ord '@'), t)]
  c : _       | isDigit c            -> code 10 (span isDigit s)
  _                                  -> take 1 [(c, t) | (name, c) <- namedEscapes, t <- skipPrefix name s]
 where
  code base (digits, rest) =
    let n = foldl (\total d -> total * base + digitValue d) 0 digits
    in [(chr n, rest) | not (null digits), n <= ord maxBound]
  digitValue d = if isDigit d then ord d - ord '0' else ord d `mod` 32 + 9

-- | The escapes that are names. `SOH` comes before its prefix `SO`.
namedEscapes :: [(String, Char)]
namedEscapes = zip (words "n t \\ \" ' r a b f v DEL") "\n\t\\\"'\r\a\b\f\v\DEL" ++ zip (words controls) ['\0' ..]
 where
  controls = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI "
          ++ "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP"

-- | The integer that these decimal digits stand for.
parseInt :: String -> Int
parseInt external

-- | The float nearest to this decimal number.
parseFloat :: String -> Float
parseFloat external

-- * Monoids, functors and monads

-- | Types with an associative operation that has a neutral element.
class Monoid a where
  -- | The neutral element.
  mempty :: a
  -- | The operation.
  mappend :: a -> a -> a
  -- | Combines all elements.
  mconcat :: [a] -> a

  mconcat xs = foldr mappend mempty xs

instance Monoid () where
  mempty = ()
  mappend _ _ = ()
  mconcat _ = ()

instance Monoid Ordering where
  mempty = EQ
  mappend x y = x `thenBy` y

instance Monoid [a] where
  mempty = []
  mappend xs ys = xs ++ ys
  mconcat xss = concat xss

instance Monoid a => Monoid (Maybe a) where
  mempty = Nothing
  mappend Nothing  y        = y
  mappend (Just x) Nothing  = Just x
  mappend (Just x) (Just y) = Just (mappend x y)

instance Monoid b => Monoid (a -> b) where
  mempty _ = mempty
  mappend f g x = mappend (f x) (g x)

instance Monoid a => Monoid (IO a) where
  mempty = pure mempty
  mappend m n = liftA2 mappend m n

instance (Monoid a, Monoid b) => Monoid (a, b) where
  mempty = (mempty, mempty)
  mappend (a, b) (a', b') = (mappend a a', mappend b b')

instance (Monoid a, Monoid b, Monoid c) => Monoid (a, b, c) where
  mempty = (mempty, mempty, mempty)
  mappend (a, b, c) (a', b', c') = (mappend a a', mappend b b', mappend c c')

instance (Monoid a, Monoid b, Monoid c, Monoid d) => Monoid (a, b, c, d) where
  mempty = (mempty, mempty, mempty, mempty)
  mappend (a, b, c, d) (a', b', c', d') = (mappend a a', mappend b b', mappend c c', mappend d d')

instance (Monoid a, Monoid b, Monoid c, Monoid d, Monoid e) => Monoid (a, b, c, d, e) where
  mempty = (mempty, mempty, mempty, mempty, mempty)
  mappend (a, b, c, d, e) (a', b', c', d', e') =
    (mappend a a', mappend b b', mappend c c', mappend d d', mappend e e')

-- | Type constructors whose contents can be mapped over.
class Functor f where
  -- | Applies the function to the contents.
  fmap :: (a -> b) -> f a -> f b
  -- | Replaces the contents by one value.
  (<$) :: a -> f b -> f a

  x <$ m = fmap (const x) m

-- | Functors whose effects can be put in sequence. An instance defines `pure`, and `<*>` or `liftA2`.
class Functor f => Applicative f where
  -- | A value without effects.
  pure :: a -> f a
  -- | Applies the result on the left to the result on the right.
  (<*>) :: f (a -> b) -> f a -> f b
  -- | Both effects, with the result on the right.
  (*>) :: f a -> f b -> f b
  -- | Both effects, with the result on the left.
  (<*) :: f a -> f b -> f a
  -- | Combines two results.
  liftA2 :: (a -> b -> c) -> f a -> f b -> f c

  m <*> n = liftA2 id m n
  m *> n = (id <$ m) <*> n
  m <* n = liftA2 const m n
  liftA2 f m n = fmap f m <*> n

-- | Applicative functors with a choice.
class Applicative f => Alternative f where
  -- | The choice among nothing.
  empty :: f a
  -- | The choice between two.
  (<|>) :: f a -> f a -> f a
  -- | One or more repetitions.
  some :: f a -> f [a]
  -- | Any number of repetitions.
  many :: f a -> f [a]

  some m = fmap (:) m <*> repetitions m
  many m = repetitions m

-- | Any number of repetitions, unfolded on demand.
repetitions :: Alternative f => f a -> f [a]
repetitions m = fmap (:) m <*> repetitions m <|> pure []

-- | Applicative functors in which a result can decide what happens next. An instance defines `>>=`.
class Applicative m => Monad m where
  -- | Passes the result on the left to the function on the right.
  (>>=) :: m a -> (a -> m b) -> m b
  -- | Both effects, with the result on the right.
  (>>) :: m a -> m b -> m b
  -- | A value without effects.
  return :: a -> m a

  m >> n = m >>= \_ -> n
  return x = pure x

-- | Monads in which a pattern of a `do` block may fail to match.
class Monad m => MonadFail m where
  -- | Gives up, with a message.
  fail :: String -> m a

instance Functor [] where
  fmap f xs = map f xs

instance Applicative [] where
  pure x = [x]
  fs <*> xs = [f x | f <- fs, x <- xs]
  xs *> ys = concatMap (const ys) xs
  liftA2 f xs ys = [f x y | x <- xs, y <- ys]

instance Alternative [] where
  empty = []
  xs <|> ys = xs ++ ys

instance Monad [] where
  xs >>= f = concatMap f xs

instance MonadFail [] where
  fail _ = []

instance Functor Maybe where
  fmap _ Nothing  = Nothing
  fmap f (Just x) = Just (f x)

instance Applicative Maybe where
  pure x = Just x
  Nothing <*> _ = Nothing
  Just f  <*> m = fmap f m
  m *> n = m >> n

instance Alternative Maybe where
  empty = Nothing
  Nothing <|> m = m
  Just x  <|> _ = Just x

instance Monad Maybe where
  Nothing >>= _ = Nothing
  Just x  >>= f = f x

instance MonadFail Maybe where
  fail _ = Nothing

instance Functor (Either a) where
  fmap _ (Left e)  = Left e
  fmap f (Right x) = Right (f x)

instance Applicative (Either a) where
  pure x = Right x
  Left e  <*> _ = Left e
  Right f <*> m = fmap f m
  m *> n = m >> n

instance Monad (Either a) where
  Left e  >>= _ = Left e
  Right x >>= f = f x

instance Functor ((->) a) where
  fmap f g x = f (g x)

instance Applicative ((->) a) where
  pure x _ = x
  (f <*> g) x = f x (g x)

instance Monad ((->) a) where
  (f >>= k) x = k (f x) x

-- | `fmap` as an operator.
(<$>) :: Functor f => (a -> b) -> f a -> f b
f <$> m = fmap f m

-- | `>>=` with its arguments swapped.
(=<<) :: Monad m => (a -> m b) -> m a -> m b
f =<< m = m >>= f

-- | `<*>` in terms of `>>=`.
ap :: Monad m => m (a -> b) -> m a -> m b
ap m n = m >>= \f -> n >>= \x -> return (f x)

-- | `liftA2` in terms of `>>=`.
liftM2 :: Monad m => (a1 -> a2 -> r) -> m a1 -> m a2 -> m r
liftM2 f m n = m >>= \x -> n >>= \y -> return (f x y)

-- | Runs the actions in order and collects their results.
sequence :: Monad m => [m a] -> m [a]
sequence ms = mapM id ms

-- | Runs the actions in order.
sequence_ :: Monad m => [m a] -> m ()
sequence_ ms = mapM_ id ms

-- | Runs an action for each element and collects the results.
mapM :: Monad m => (a -> m b) -> [a] -> m [b]
mapM _ []       = return []
mapM f (x : xs) = f x >>= \y -> mapM f xs >>= \ys -> return (y : ys)

-- | Runs an action for each element.
mapM_ :: Monad m => (a -> m b) -> [a] -> m ()
mapM_ _ []       = return ()
mapM_ f (x : xs) = f x >> mapM_ f xs

-- * Input and output

-- | An action that may read and change the world, and gives a result.
newtype IO a = IO (() -> IOResult a)

-- | What a finished action returns. The box keeps the result itself unevaluated.
data IOResult a = IOResult a

-- | The name of a file.
type FilePath = String

-- | What `catch` catches: errors of the system and of `error`, `fail`, an action without a value, or with two.
data IOError = IOError String | UserError String | FailError String | NondetError String
  deriving Eq

instance Show IOError where
  show (IOError s)     = "i/o error: " ++ s
  show (UserError s)   = "user error: " ++ s
  show (FailError s)   = "fail error: " ++ s
  show (NondetError s) = "nondet error: " ++ s

instance Functor IO where
  fmap f m = IO (\_ -> case perform m of IOResult x -> IOResult (f x))

instance Applicative IO where
  pure x = IO (\_ -> IOResult x)
  m <*> n = ap m n
  m *> n = m >> n
  liftA2 f m n = liftM2 f m n

instance Alternative IO where
  empty = fail "empty"
  m <|> n = catch m (\_ -> n)

instance Monad IO where
  m >>= k = IO (\_ -> case perform m of IOResult x -> perform (k x))
  m >> n = IO (\_ -> case perform m of IOResult _ -> perform n)
  return x = IO (\_ -> IOResult x)

instance MonadFail IO where
  fail message = ioError (userError message)

-- | Has the effects of the action each time that a call is evaluated.
perform :: IO a -> IOResult a
perform (IO action) = action ()

-- | Reads a character from standard input; at its end, raises an error.
getChar :: IO Char
getChar external

-- | Reads standard input up to the next newline, which is dropped.
getLine :: IO String
getLine = continue []
 where continue seen = getChar >>= \c -> if c == '\n' then return (reverse seen) else continue (c : seen)

-- | Writes a character to standard output.
putChar :: Char -> IO ()
putChar external

-- | Writes a string to standard output, as its characters are computed.
putStr :: String -> IO ()
putStr s = mapM_ putChar s

-- | Writes a string and a newline to standard output.
putStrLn :: String -> IO ()
putStrLn s = putStr s >> putChar '\n'

-- | Shows a value on a line of standard output.
print :: Show a => a -> IO ()
print x = putStrLn (show x)

-- | The text of a UTF-8 file.
readFile :: FilePath -> IO String
readFile external

-- | Replaces the text of a file, which is created if need be.
writeFile :: FilePath -> String -> IO ()
writeFile external

-- | Adds text to the end of a file, which is created if need be.
appendFile :: FilePath -> String -> IO ()
appendFile external

-- | An error that the program itself reports.
userError :: String -> IOError
userError message = UserError message

-- | Raises an error.
ioError :: IOError -> IO a
ioError external

-- | Runs the action, and the handler if the action raises an error or has no value.
catch :: IO a -> (IOError -> IO a) -> IO a
catch external

-- | Solves a constraint as an action, keeping its bindings.
doSolve :: Bool -> IO ()
doSolve constraint = constraint &> return ()

-- * Support for derived instances

-- | A constructor in front of one or more fields.
showsPrefix :: Int -> String -> [ShowS] -> ShowS
showsPrefix d name fields rest =
  showParen (d > 10) (\after -> name ++ foldr (\field more -> ' ' : field more) after fields) rest

-- | A constructor with this precedence between its two fields. The name comes with its spaces.
showsInfix :: Int -> Int -> String -> ShowS -> ShowS -> ShowS
showsInfix d precedence name left right rest = showParen (d > precedence) (\after -> left (name ++ right after)) rest

-- | The fields of a record, each with the text before it.
showsRecord :: Int -> [(String, ShowS)] -> ShowS
showsRecord d fields rest =
  showParen (d > 10) (\after -> foldr (\(text, field) more -> text ++ field more) ('}' : after) fields) rest

-- | Reads a value of a derived instance. It starts with one of these constructors, each with its precedence
-- and, if it is infix, its name. The extensions are the infix ones whose left field has the type itself.
--
-- Reading a left operand twice would double the work at each level of nesting. So an extension goes on
-- from what has been read, and another infix constructor is tried only if its name lies ahead.
readsAlternatives :: Int -> [(Int, String, ReadS a)] -> [(Int, a -> ReadS a)] -> ReadS a
readsAlternatives d starts extensions s = concat (map (extend 11) enclosed ++ plain)
 where
  plain    = [extend level r | (level, name, p) <- starts, d <= level, null name || name `elem` ahead, r <- p s]
  ahead    = takeWhile (/= ",") (outerTokens 0 s)
  enclosed = [(x, v) | t <- skipChar '(' s, (x, u) <- readsAlternatives 0 starts extensions t, v <- skipChar ')' u]
  extend tightness (x, t) =
    concat [extend level r | (level, p) <- extensions, d <= level, level < tightness, r <- p x t] ++ [(x, t)]

-- | Starts the parser of a constructor.
readsConstructor :: a -> ReadS a
readsConstructor c s = [(c, s)]

-- | The parser, then this token.
readsToken :: ReadS a -> String -> ReadS a
readsToken p token s = [(x, u) | (x, t) <- p s, u <- skipPrefix token (dropWhile isSpace t), ends u]
 where
  ends rest | all isSymbolChar token = not (any isSymbolChar (take 1 rest))
            | any isNameChar token   = not (any isNameChar (take 1 rest))
            | otherwise              = True

-- | The parser, then a field for it.
readsField :: ReadS (a -> b) -> ReadS a -> ReadS b
readsField p q s = [(f x, u) | (f, t) <- p s, (x, u) <- q t]
