{-# OPTIONS_FRONTEND -Wno-incomplete-patterns -Wno-overlapping --case-mode=free #-}
{-# OPTIONS_CYMAKE -X CPP #-}
-- Unusual but legal ways to write things.
module OddSyntax
  ( module OddSyntax
  , Maybe (..)
  , ) where

import qualified Data.List as L hiding (insert)
import Data.Char ()

infixr 5 +++, `cat`
infix 4 :=:
infixl `at`

data Day = Mon | Tue | Wed deriving (Eq, Show, Enum)
data Equation a = a :=: a | (:<:) a a | [a] `Among` (Maybe a)
  deriving (Eq, Show)
data Ops = Ops { (<+>) :: Int -> Int -> Int, unit :: Int }
data Empty
data Record = Record {} deriving Show

(+++), cat :: [a] -> [a] -> [a]
[]     +++ ys = ys
x : xs +++ ys = x : (xs +++ ys)
cat = (+++)

at :: [a] -> Int -> a
(x : xs) `at` n | n == 0 = x | otherwise = xs `at` (n - 1)

tight :: ([Day], [Int], [Bool], String)
tight = ([Mon ..Wed], let a = 1; b = 3 in [a..b], map (not.null) ["", "x"], (L.nub.L.sort) "baa")

aligned :: Int -> IO ()
aligned n = do
  if n > 0
  then putStrLn "positive"
  else putStrLn "other"
  let a = 1
      b = 2 in print (a + b)
  let {}
  case n of
   0 -> return ()
   _ | n < 0 -> return ()
     | otherwise -> do
    print n
  print c
  where c = 'c'

guardsInLet :: Int -> (Int, Int)
guardsInLet n = (a, b)
 where
  (a, b) | n > 0     = (n, m)
         | otherwise = (m, n)
    where m = 7
  ;

operatorField :: Int
operatorField = (<+>) ops 1 (unit ops { unit = 5 })
 where ops = Ops { (<+>) = (+), unit = 0 }

annotated :: (Int, Float, [Bool])
annotated = (x, (2 :: Num a => a), none)
 where
  x :: Int
  x = length (none :: [Char])
  none :: [a]
  none = []

lambdas :: [Int]
lambdas = map (\ ~(a, _) -> a) [(1, 'x')] ++ (\xs@(x:_) [] -> x : xs) [2] "" ++ [(\_ _ -> 3) () ()]

ignoring :: Int -> Int -> Int
ignoring _b = b

system :: String
#if defined(__PAKCS__) || defined(__KICS2__)
system = "other"
#elif __CVM__ > 0
system = "cvm"
#endif

class Container f where
  { empty' :: f a; insert :: a -> f a -> f a; infixr 5 `insert`
  ; toList :: f a -> [a] }

instance Container [] where
  empty' = []
  x `insert` xs = x : xs
  toList = id

instance Show (a -> b) where
  showsPrec _ _ = showString "<function>"

-- >>> (tight, "ab" +++ "c" `cat` "d", "xyz" `at` 1, guardsInLet 1, guardsInLet 0, operatorField)
-- @basis reasoning
-- (([Mon,Tue,Wed],[1,2,3],[False,True],"ab"),"abcd",'y',(1,7),(7,0),6)

-- >>> aligned 2
-- @basis reasoning
-- @ordered
-- positive
-- 3
-- 2
-- 'c'

-- >>> (annotated, lambdas, ignoring 1 2, system, toList (1 `insert` 2 `insert` empty' :: [Int]))
-- @basis reasoning
-- ((0,2.0,[]),[1,2,2,3],2,"cvm",[1,2])

-- >>> (show [1 :=: 2, (:<:) 3 4, Among [5] Nothing], show Record {}, show (Just not))
-- @basis reasoning
-- ("[1 :=: 2,3 :<: 4,Among [5] Nothing]","Record","Just <function>")
