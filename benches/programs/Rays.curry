-- A ray tracer over records of floats: spheres, shadows and reflections.
import Data.List (sum)

data Vector = Vector { vx :: Float, vy :: Float, vz :: Float }

data Ray = Ray { origin :: Vector, heading :: Vector }

data Sphere = Sphere { centre :: Vector, radius :: Float, albedo :: Float, gloss :: Float }

data Hit = Miss | Hit Float Sphere

plus, minus :: Vector -> Vector -> Vector
plus a b = Vector (vx a + vx b) (vy a + vy b) (vz a + vz b)
minus a b = Vector (vx a - vx b) (vy a - vy b) (vz a - vz b)

scale :: Float -> Vector -> Vector
scale k v = Vector (k * vx v) (k * vy v) (k * vz v)

dot :: Vector -> Vector -> Float
dot a b = vx a * vx b + vy a * vy b + vz a * vz b

unit :: Vector -> Vector
unit v = scale (1 / sqrt (dot v v)) v

scene :: [Sphere]
scene = Sphere (Vector 0 (-1001) 0) 1000 0.6 0.2
      : [Sphere (Vector x 0 z) 0.8 0.9 0.4 | x <- [-3, -1, 1, 3], z <- [5, 8]]

intersect :: Ray -> Sphere -> Hit
intersect ray sphere
  | discriminant < 0 || distance < 0.001 = Miss
  | otherwise                            = Hit distance sphere
 where
  offset       = centre sphere `minus` origin ray
  along        = dot offset (heading ray)
  discriminant = along * along - dot offset offset + radius sphere * radius sphere
  distance     = along - sqrt discriminant

nearer :: Hit -> Hit -> Hit
nearer first second = case first of
  Miss    -> second
  Hit a _ -> case second of
    Miss    -> first
    Hit b _ -> if a <= b then first else second

cast :: Ray -> Hit
cast ray = foldr (nearer . intersect ray) Miss scene

trace :: Int -> Ray -> Float
trace bounces ray = case cast ray of
  Miss                -> 0.2
  Hit distance sphere ->
    let point     = origin ray `plus` scale distance (heading ray)
        normal    = unit (point `minus` centre sphere)
        light     = unit (Vector 5 9 (-2) `minus` point)
        lit       = case cast (Ray point light) of
                      Miss    -> max 0 (dot normal light)
                      Hit _ _ -> 0
        mirrored  = heading ray `minus` scale (2 * dot (heading ray) normal) normal
        reflected = if bounces == 0 then 0 else trace (bounces - 1) (Ray point mirrored)
    in albedo sphere * lit + gloss sphere * reflected

run :: Int -> Int
run size = sum [pixel x y | y <- [1 .. size], x <- [1 .. size]]
 where
  place i   = fromIntegral i / fromIntegral size - 0.5
  pixel x y = truncate (255 * trace 3 (Ray (Vector 0 1 0) (unit (Vector (place x) (place y - 0.1) 1))))
