import Control.Search.SetFunctions
import System.Process (sleep)

data Point = Point { across :: Int, down :: Float }
data Colour = Red | Green
data Tree a = Leaf | Node (Tree a) a (Tree a)
newtype Name = Name String

pick :: [Int] -> Int
pick (x : xs) = x ? pick xs

echo :: a -> a
echo x = x

pair :: a -> a -> [a]
pair x y = [x, y]

double x = x + x

half :: Fractional a => a -> a
half x = x / 2

member :: Eq a => a -> [a] -> Bool
member = elem

shown :: Show a => a -> String
shown = show

prefix :: Data a => [a] -> [a] -> Bool
prefix xs ys = xs ++ _ =:= ys

joins :: [Int] -> [Int] -> [Int] -> Bool
joins xs ys zs = xs ++ ys =:= zs

move :: Point -> Point
move (Point x y) = Point (x + 1) y

other :: Colour -> Colour
other Red = Green
other Green = Red

size :: Tree Int -> Int
size Leaf = 0
size (Node left _ right) = size left + 1 + size right

greet :: Maybe Name -> Char -> Name
greet Nothing _ = Name ""
greet (Just (Name name)) mark = Name (name ++ [mark])

from :: Int -> Int
from n = n ? from (n + 1)

spin :: Int -> Int
spin n = if n < 0 then n else spin (n + 1)

oops :: Int
oops = error "oops"

ask :: String -> Int
ask external

asked :: ([Int], Int)
asked = (sortValues (set1 (\n -> ask "" + n) (0 ? 10)), ask "")

askForEver :: IO ()
askForEver = guarded >> askForEver

tell :: Name -> IO ()
tell external

guarded :: IO Int
guarded = catch (return $! ask "") (\_ -> return (-1))

contents :: String -> IO String
contents = readFile

nap :: IO ()
nap = sleep 1000

main :: Int
main = 42
