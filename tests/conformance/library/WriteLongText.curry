-- Writing a text of 4 MB does not need the whole of it as a list.
report :: Int -> String
report n = unlines [show k ++ " is the number of this line of the text" | k <- [1 .. n]]

-- >>> writeFile "report.txt" (report 90000) >> putStrLn "written"
-- @flags --max-heap 32M
-- @basis hPutStr writes the same text within this heap
-- written
