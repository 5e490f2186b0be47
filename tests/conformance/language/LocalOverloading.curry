-- Local functions with contexts: used at one type, at several, recursively, and within each other.

import Data.List (sum)

oneType :: [Float] -> Float
oneType = go 0
 where go acc []       = acc
       go acc (x : xs) = go (acc + 2 * x) xs

twoTypes :: (Int, Float)
twoTypes = (quadruple 1, quadruple 1.5)
 where double x    = x + x
       quadruple x = double (double x)

throughOuter :: (Integral a, Show a) => a -> [String]
throughOuter n = map describe [n, n + 1]
 where describe k = show (half k)
       half k     = if even k then k `div` 2 else negate 1

fromInside :: (String, String)
fromInside = (twice 'a', twice True)
 where shown x = show x
       twice y = let again z = shown z ++ shown y in again y

growing :: String
growing = nest 2 'x'
 where nest :: Show a => Int -> a -> String
       nest n x = if n == 0 then show x else nest (n - 1) (Just x)

mutual :: (Bool, Bool)
mutual = (isEven (4 :: Int), isOdd (3 :: Float))
 where isEven n = n == 0 || isOdd (n - 1)
       isOdd n  = n /= 0 && isEven (n - 1)

-- The type of a numeric pattern waits for the uses.
halved :: Float
halved = f 3
 where f 0 = 0
       f 3 = 1.5

mean xs = sum xs / fromInt (length xs)

-- >>> (oneType [1, 2], twoTypes, throughOuter 4, fromInside, growing, mutual, halved, mean [1, 2])
-- @basis reasoning
-- (6.0,(4,6.0),["2","-1"],("'a''a'","TrueTrue"),"Just (Just 'x')",(True,True),1.5,1.5)
