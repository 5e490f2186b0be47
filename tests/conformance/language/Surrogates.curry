-- Checks that an answer shows the character that was computed, also one that UTF-8 cannot hold.

import System.IO.Unsafe (showAnyTerm)

half :: Char
half = chr 55296

-- >>> half
-- '\55296'

-- >>> (['a', half, '1'], Just "\57343")
-- ("a\55296\&1",Just "\57343")

-- >>> x =:= [half] where x free
-- {x="\55296"} True

-- >>> putStrLn (show half ++ show [half] ++ showAnyTerm [half])
-- '\55296'"\55296""\55296"

-- >>> map ord (read (show [half, '\56320']))
-- [55296,56320]
