-- A mortgage. The function computes what is still owed, and runs backwards just as well.
import CLP.R

-- The debt after so many months, each of which adds interest and takes off a payment.
debt :: Int -> CFloat -> CFloat -> CFloat -> CFloat
debt months rate payment loan
  | months == 0 = loan
  | otherwise   = debt (months - 1) rate payment (loan * (1 + rate / 12) - payment)

cents :: CFloat -> Float
cents amount = fromInt (round (toFloat amount * 100)) / 100

-- >>> cents (debt 120 0.05 1500 300000)
-- 261179.43

-- >>> let payment free in debt 360 0.05 payment 300000 =:= 0 &> cents payment
-- 1610.46

-- >>> let loan free in debt 360 0.05 1500 loan =:= 0 &> cents loan
-- 279422.43
