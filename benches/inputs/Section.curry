-- Ordinary code, repeated to make a large program. Each copy has its own number in place of _N.
data Shape_N = Circle_N Int | Box_N Int Int | Group_N [Shape_N]
  deriving (Eq, Show)

data Item_N = Item_N { name_N :: String, shape_N :: Shape_N, weight_N :: Int }

class Sized_N a where
  size_N :: a -> Int

instance Sized_N Shape_N where
  size_N (Circle_N r)  = 3 * r * r
  size_N (Box_N w h)   = w * h
  size_N (Group_N all) = foldr ((+) . size_N) 0 all

instance Sized_N Item_N where
  size_N item = size_N (shape_N item) + weight_N item

insert_N :: Sized_N a => a -> [a] -> [a]
insert_N x []       = [x]
insert_N x (y : ys)
  | size_N x <= size_N y = x : y : ys
  | otherwise            = y : insert_N x ys

items_N :: Int -> [Item_N]
items_N n = [Item_N (show i) (shape i) (i `mod` 7) | i <- [1 .. n], odd i]
 where
  shape i | i `mod` 3 == 0 = Circle_N i
          | otherwise      = Group_N [Box_N i 2, Circle_N 1]

heavier_N :: Item_N -> Maybe Item_N
heavier_N item = do
  weight <- lookup (name_N item) [("1", 4), ("3", 5)]
  return item { weight_N = weight_N item + weight }

section_N :: IO ()
section_N = do
  let sorted = foldr insert_N [] (items_N 9)
  mapM_ (\item -> putStrLn (name_N item ++ ": " ++ show (shape_N item))) sorted
  print (map (maybe 0 size_N . heavier_N) sorted)

