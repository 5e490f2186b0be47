module Api (echo, viaHost, spin, deep, greet, main) where

echo :: a -> a
echo x = x

host :: Int -> Int
host external

viaHost :: Int -> Int
viaHost = host

spin :: Int -> Int
spin n = if n == 0 then 0 else spin (n - 1)

deep :: Maybe Bool
deep = (Just False ? Just False) ? Nothing

greet :: IO ()
greet = putStrLn "hello"

main :: Int
main = 42
