-- Strings and a weight-balanced map: count the words of a text, and rank them.
import Data.Char (isAlpha, toLower)
import Data.List (sum)

data Map k v = Tip | Bin Int k v (Map k v) (Map k v)

size :: Map k v -> Int
size Tip             = 0
size (Bin n _ _ _ _) = n

bin :: k -> v -> Map k v -> Map k v -> Map k v
bin k v l r = let n = size l + size r + 1 in n `seq` Bin n k v l r

balance :: k -> v -> Map k v -> Map k v -> Map k v
balance k v l r
  | size l + size r <= 1 = bin k v l r
  | size r > 3 * size l  = rotateLeft k v l r
  | size l > 3 * size r  = rotateRight k v l r
  | otherwise            = bin k v l r

rotateLeft, rotateRight :: k -> v -> Map k v -> Map k v -> Map k v
rotateLeft k v l (Bin _ rk rv inner outer) = case inner of
  Bin n ik iv a b | n >= 2 * size outer -> bin ik iv (bin k v l a) (bin rk rv b outer)
  _                                     -> bin rk rv (bin k v l inner) outer
rotateRight k v (Bin _ lk lv outer inner) r = case inner of
  Bin n ik iv a b | n >= 2 * size outer -> bin ik iv (bin lk lv outer a) (bin k v b r)
  _                                     -> bin lk lv outer (bin k v inner r)

insertWith :: Ord k => (v -> v -> v) -> k -> v -> Map k v -> Map k v
insertWith _ key new Tip             = Bin 1 key new Tip Tip
insertWith f key new (Bin n k v l r) = case compare key k of
  LT -> balance k v (insertWith f key new l) r
  GT -> balance k v l (insertWith f key new r)
  EQ -> Bin n k (f new v) l r

fromListWith :: Ord k => (v -> v -> v) -> [(k, v)] -> Map k v
fromListWith f = foldl (\m (k, v) -> insertWith f k v m) Tip

toList :: Map k v -> [(k, v)]
toList m = go m []
 where
  go Tip             rest = rest
  go (Bin _ k v l r) rest = go l ((k, v) : go r rest)

text :: Int -> String
text n = unlines [unwords [word (line * 12 + column) | column <- [1 .. 12]] | line <- [1 .. n]]
 where
  word i = let seed = i * i * 48271 `mod` 2147483647
           in spell (seed `mod` (1 + seed `div` 7 `mod` 9000)) ++ (if seed `mod` 9 == 0 then "," else "")
  spell k = syllable (k `mod` 6) ++ (if k < 6 then "" else spell (k `div` 6))
  syllable k = case k of { 0 -> "ka"; 1 -> "Lo"; 2 -> "mi"; 3 -> "ne"; 4 -> "Su"; _ -> "tra" }

run :: Int -> Int
run n = sum [count * fromIntegral (length (show group)) | (count, group) <- toList ranking]
 where
  counts  = fromListWith (+) [(map toLower (filter isAlpha w), 1) | line <- lines (text n), w <- words line]
  ranking = fromListWith (++) [(count, [w]) | (w, count) <- toList counts]
