-- Floats and records: bodies that attract each other, stepped through time.
import Data.List (sum)

data Vector = Vector { vx :: Float, vy :: Float, vz :: Float }

instance Num Vector where
  Vector a b c + Vector x y z = Vector (a + x) (b + y) (c + z)
  Vector a b c - Vector x y z = Vector (a - x) (b - y) (c - z)
  Vector a b c * Vector x y z = Vector (a * x) (b * y) (c * z)

scale :: Float -> Vector -> Vector
scale k v = Vector k k k * v

norm :: Vector -> Float
norm v = sqrt (vx v * vx v + vy v * vy v + vz v * vz v)

data Body = Body { label :: Int, mass :: Float, position :: Vector, velocity :: Vector }

pull :: Body -> Body -> Vector
pull body other = scale (mass other / (distance * distance * distance)) offset
 where
  offset   = position other - position body
  distance = norm offset + 0.01

advance :: Float -> [Body] -> [Body]
advance dt bodies = map move bodies
 where
  move body = body { velocity = faster, position = position body + scale dt faster }
   where
    force  = foldr (+) (Vector 0 0 0) [pull body other | other <- bodies, label other /= label body]
    faster = velocity body + scale dt force

energy :: [Body] -> Float
energy bodies = sum [0.5 * mass b * norm (velocity b) * norm (velocity b) | b <- bodies]

planet :: Int -> Body
planet i = Body { label = i, mass = 0.001 * r, position = Vector r 0 (0.1 * r), velocity = Vector 0 (sqrt (10 / r)) 0 }
 where r = fromIntegral i * 1.5

simulate :: Int -> Float -> [Body] -> Float
simulate steps peak bodies
  | steps == 0 = peak
  | otherwise  = (simulate (steps - 1) $! max peak (energy bodies)) (advance 0.001 bodies)

run :: Int -> Int
run n = truncate (1.0e9 * simulate n 0 (Body 0 10 (Vector 0 0 0) (Vector 0 0 0) : map planet [1 .. 7]))
