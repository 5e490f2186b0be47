-- Top-level constants, each of which uses the one before it twice.
c0 :: Int
c0 = length (show [1 .. 10 :: Int])

c1 :: Int
c1 = mix c0 c0

c2 :: Int
c2 = mix c1 c1

c3 :: Int
c3 = mix c2 c2

c4 :: Int
c4 = mix c3 c3

c5 :: Int
c5 = mix c4 c4

c6 :: Int
c6 = mix c5 c5

c7 :: Int
c7 = mix c6 c6

c8 :: Int
c8 = mix c7 c7

c9 :: Int
c9 = mix c8 c8

c10 :: Int
c10 = mix c9 c9

c11 :: Int
c11 = mix c10 c10

c12 :: Int
c12 = mix c11 c11

c13 :: Int
c13 = mix c12 c12

c14 :: Int
c14 = mix c13 c13

c15 :: Int
c15 = mix c14 c14

c16 :: Int
c16 = mix c15 c15

c17 :: Int
c17 = mix c16 c16

c18 :: Int
c18 = mix c17 c17

c19 :: Int
c19 = mix c18 c18

c20 :: Int
c20 = mix c19 c19

c21 :: Int
c21 = mix c20 c20

c22 :: Int
c22 = mix c21 c21

c23 :: Int
c23 = mix c22 c22

c24 :: Int
c24 = mix c23 c23

c25 :: Int
c25 = mix c24 c24

c26 :: Int
c26 = mix c25 c25

c27 :: Int
c27 = mix c26 c26

c28 :: Int
c28 = mix c27 c27

c29 :: Int
c29 = mix c28 c28

c30 :: Int
c30 = mix c29 c29

c31 :: Int
c31 = mix c30 c30

c32 :: Int
c32 = mix c31 c31

c33 :: Int
c33 = mix c32 c32

c34 :: Int
c34 = mix c33 c33

c35 :: Int
c35 = mix c34 c34

c36 :: Int
c36 = mix c35 c35

c37 :: Int
c37 = mix c36 c36

c38 :: Int
c38 = mix c37 c37

c39 :: Int
c39 = mix c38 c38

c40 :: Int
c40 = mix c39 c39

c41 :: Int
c41 = mix c40 c40

c42 :: Int
c42 = mix c41 c41

c43 :: Int
c43 = mix c42 c42

c44 :: Int
c44 = mix c43 c43

c45 :: Int
c45 = mix c44 c44

c46 :: Int
c46 = mix c45 c45

c47 :: Int
c47 = mix c46 c46

c48 :: Int
c48 = mix c47 c47

c49 :: Int
c49 = mix c48 c48

c50 :: Int
c50 = mix c49 c49

c51 :: Int
c51 = mix c50 c50

c52 :: Int
c52 = mix c51 c51

c53 :: Int
c53 = mix c52 c52

c54 :: Int
c54 = mix c53 c53

c55 :: Int
c55 = mix c54 c54

c56 :: Int
c56 = mix c55 c55

c57 :: Int
c57 = mix c56 c56

c58 :: Int
c58 = mix c57 c57

c59 :: Int
c59 = mix c58 c58

c60 :: Int
c60 = mix c59 c59

c61 :: Int
c61 = mix c60 c60

c62 :: Int
c62 = mix c61 c61

c63 :: Int
c63 = mix c62 c62

c64 :: Int
c64 = mix c63 c63

c65 :: Int
c65 = mix c64 c64

c66 :: Int
c66 = mix c65 c65

c67 :: Int
c67 = mix c66 c66

c68 :: Int
c68 = mix c67 c67

c69 :: Int
c69 = mix c68 c68

c70 :: Int
c70 = mix c69 c69

c71 :: Int
c71 = mix c70 c70

c72 :: Int
c72 = mix c71 c71

c73 :: Int
c73 = mix c72 c72

c74 :: Int
c74 = mix c73 c73

c75 :: Int
c75 = mix c74 c74

c76 :: Int
c76 = mix c75 c75

c77 :: Int
c77 = mix c76 c76

c78 :: Int
c78 = mix c77 c77

c79 :: Int
c79 = mix c78 c78

c80 :: Int
c80 = mix c79 c79

c81 :: Int
c81 = mix c80 c80

c82 :: Int
c82 = mix c81 c81

c83 :: Int
c83 = mix c82 c82

c84 :: Int
c84 = mix c83 c83

c85 :: Int
c85 = mix c84 c84

c86 :: Int
c86 = mix c85 c85

c87 :: Int
c87 = mix c86 c86

c88 :: Int
c88 = mix c87 c87

c89 :: Int
c89 = mix c88 c88

c90 :: Int
c90 = mix c89 c89

c91 :: Int
c91 = mix c90 c90

c92 :: Int
c92 = mix c91 c91

c93 :: Int
c93 = mix c92 c92

c94 :: Int
c94 = mix c93 c93

c95 :: Int
c95 = mix c94 c94

c96 :: Int
c96 = mix c95 c95

c97 :: Int
c97 = mix c96 c96

c98 :: Int
c98 = mix c97 c97

c99 :: Int
c99 = mix c98 c98

c100 :: Int
c100 = mix c99 c99

mix :: Int -> Int -> Int
mix a b = if b == 0 then a else mix (a + b `mod` 7) (b `div` 10) `mod` 1000003

run :: Int -> Int
run n = [c80, c81, c82, c83, c84, c85] !! (n - 80)
