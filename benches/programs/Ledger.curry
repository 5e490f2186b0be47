-- Type classes, records and derived instances: sort transactions, group them and print a report.
import Data.Char (ord)

data Category = Food | Rent | Travel | Salary | Other
  deriving (Eq, Ord, Show, Enum, Bounded)

data Date = Date { year :: Int, month :: Int, day :: Int }
  deriving (Eq, Ord, Show)

data Entry = Entry { date :: Date, category :: Category, amount :: Int, note :: Maybe String }
  deriving (Eq, Ord, Show)

class Summary s where
  blank   :: s
  combine :: s -> s -> s
  measure :: Entry -> s

newtype Total = Total Int
  deriving Show

data Range = Empty | Range Int Int
  deriving Show

instance Summary Total where
  blank                       = Total 0
  combine (Total a) (Total b) = Total (a + b)
  measure                     = Total . amount

instance Summary Range where
  blank       = Empty
  combine a b = case (a, b) of
    (Range low high, Range low' high') -> Range (min low low') (max high high')
    (Empty, _)                         -> b
    _                                  -> a
  measure e   = Range (amount e) (amount e)

instance (Summary a, Summary b) => Summary (a, b) where
  blank                   = (blank, blank)
  combine (a, b) (a', b') = (combine a a', combine b b')
  measure e               = (measure e, measure e)

summarise :: Summary s => [Entry] -> s
summarise = foldr (combine . measure) blank

mergeSort :: Ord a => [a] -> [a]
mergeSort = mergeAll . map (: [])
 where
  mergeAll runs = case runs of
    []     -> []
    [only] -> only
    _      -> mergeAll (pairs runs)
  pairs runs = case runs of
    a : b : rest -> merge a b : pairs rest
    _            -> runs
  merge []       ys = ys
  merge (x : xs) ys = case ys of
    y : rest | y < x -> y : merge (x : xs) rest
    _                -> x : merge xs ys

groupOn :: Eq k => (a -> k) -> [a] -> [(k, [a])]
groupOn _   []       = []
groupOn key (x : xs) = (key x, x : same) : groupOn key rest
 where (same, rest) = span ((== key x) . key) xs

entry :: Int -> Entry
entry i = Entry
  { date     = Date (2020 + seed `mod` 4) (1 + seed `div` 4 `mod` 12) (1 + seed `div` 48 `mod` 28)
  , category = toEnum (fromIntegral (seed `div` 1344 `mod` 5))
  , amount   = seed `div` 7 `mod` 20000 - 5000
  , note     = if seed `mod` 3 == 0 then Just ("invoice " ++ show i) else Nothing
  }
 where seed = i * i * 48271 `mod` 2147483647

report :: [Entry] -> String
report entries = unlines (concatMap section (groupOn (\e -> (year (date e), month (date e))) (mergeSort entries)))
 where
  section (period, group) = show period : map show group ++ map (line group) [minBound .. maxBound]
  line group c = show c ++ ": " ++ show (summarise (filter ((== c) . category) group) :: (Total, Range))

-- Only digits count, since the two languages space a record differently.
checksum :: String -> Int
checksum = foldl (\hash c -> (hash * 31 + fromIntegral (ord c)) `mod` 1000000007) 0 . filter (\c -> c >= '0' && c <= '9')

run :: Int -> Int
run n = checksum (concat [report (map entry [k * 2000 + 1 .. k * 2000 + 2000]) | k <- [1 .. n]])
