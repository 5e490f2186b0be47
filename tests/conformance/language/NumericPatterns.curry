-- Without a signature, the uses in the module decide whether a numeric pattern is an Int or a Float.

factorial n = case n of
  0 -> 1
  _ -> n * factorial (n - 1)

term :: Float -> Float
term n = 1 / factorial n

isZero 0 = True

halfIsZero x = isZero (x / 2)

isOne 1 = True

-- >>> (term 2, factorial 3, halfIsZero 0, isOne (length "a"))
-- @basis the standard front end 2.0 accepts the program
-- (0.5,6.0,True,True)
