-- Tight loops over floats: the Mandelbrot set on an n by n grid, and a numeric integral.
data Complex = Complex Float Float

square :: Complex -> Complex
square (Complex a b) = Complex (a * a - b * b) (2 * a * b)

plus :: Complex -> Complex -> Complex
plus (Complex a b) (Complex c d) = Complex (a + c) (b + d)

escape :: Complex -> Int
escape c = foldl (\count _ -> count + 1) 0 (takeWhile isSmall (take 100 orbit))
 where
  orbit = iterate (\z -> square z `plus` c) (Complex 0 0)
  isSmall (Complex a b) = a * a + b * b < 4

integrate :: (Float -> Float) -> Int -> Float
integrate f steps = loop 0 0
 where
  width = 1 / fromIntegral steps
  loop i total | i == steps = total * width
               | otherwise  = loop (i + 1) (total + f (width * fromIntegral i))

run :: Int -> Int
run n = foldl (+) 0 [escape (Complex (scaled x * 3 - 2) (scaled y * 2 - 1)) | x <- [1 .. n], y <- [1 .. n]]
  + truncate (1000 * integrate (\x -> sqrt (1 - x * x)) (n * 20000))
 where
  scaled :: Int -> Float
  scaled i = fromIntegral i / fromIntegral n
