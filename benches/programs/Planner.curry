-- A planner for the 8-puzzle: moves are rules with choices, and the boards seen are kept in a balanced map.
import Control.Search.SetFunctions

data Map k v = Tip | Node Int (Map k v) k v (Map k v)

height :: Map k v -> Int
height Tip              = 0
height (Node h _ _ _ _) = h

node :: Map k v -> k -> v -> Map k v -> Map k v
node l k v r = let h = 1 + max (height l) (height r) in h `seq` Node h l k v r

balanced :: Map k v -> k -> v -> Map k v -> Map k v
balanced l k v r
  | height l > height r + 1 = case l of
      Node _ a lk lv (Node h b mk mv c) | h > height a -> node (node a lk lv b) mk mv (node c k v r)
      Node _ a lk lv b                                 -> node a lk lv (node b k v r)
  | height r > height l + 1 = case r of
      Node _ (Node h a mk mv b) rk rv c | h > height c -> node (node l k v a) mk mv (node b rk rv c)
      Node _ a rk rv b                                 -> node (node l k v a) rk rv b
  | otherwise = node l k v r

insert :: Ord k => k -> v -> Map k v -> Map k v
insert key new Tip              = Node 1 Tip key new Tip
insert key new (Node h l k v r) = case compare key k of
  LT -> balanced (insert key new l) k v r
  GT -> balanced l k v (insert key new r)
  EQ -> Node h l k new r

find :: Ord k => k -> Map k v -> Maybe v
find _   Tip              = Nothing
find key (Node _ l k v r) = case compare key k of
  LT -> find key l
  GT -> find key r
  EQ -> Just v

-- The tiles row by row; 0 is the gap.
type Board = [Int]

neighbour :: Int -> Int
neighbour place | place `mod` 3 > 0 = place - 1
neighbour place | place `mod` 3 < 2 = place + 1
neighbour place | place >= 3        = place - 3
neighbour place | place < 6         = place + 3

move :: Board -> Board
move board = map swap board
 where
  tile   = board !! neighbour (length (takeWhile (/= 0) board))
  swap t = if t == 0 then tile else if t == tile then 0 else t

-- Adds the distances of the boards that are at most so many moves away.
explore :: Int -> Int -> [Board] -> Map Board Int -> Int
explore limit distance boards seen
  | distance > limit = 0
  | otherwise        = distance * length boards + explore limit (distance + 1) next seen'
 where
  (next, seen') = foldl visit ([], seen) (concatMap (sortValues . set1 move) boards)
  visit (new, known) board = case find board known of
    Just _  -> (new, known)
    Nothing -> (board : new, insert board (distance + 1) known)

run :: Int -> Int
run n = explore n 0 [start] (insert start 0 Tip)
 where start = [0 .. 8]
