-- The unread half of a lazy pattern must not keep the half that has been read.

halves :: [Int] -> [Int]
halves xs = front ++ map (+ 1) (drop 1 back)
 where (front, back) = break (< 0) xs

-- >>> length (halves [1 .. 1000000])
-- @flags --search dfs --max-heap 20M
-- 1000000

-- >>> let (a, b) = break (> 1000000) [1 ..] in length a + head b
-- @flags --search dfs --max-heap 20M
-- 2000001
