package main

import "math"

// Adding roundingMagic rounds a float to an integer and leaves that integer
// in the low bits of the sum.
const roundingMagic = 3 << 22

// polynomial evaluates c[0] + c[1]·x + … by Horner's rule.
func (a value) polynomial(c ...float64) value {
	sum := a.k.constant(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		sum = sum.mulAdd(a, a.k.constant(c[i]))
	}
	return sum
}

// exp2 returns 2^a, with a clamped to ±60 so that no product of two results
// is denormal or infinite.
func (a value) exp2() value {
	k := a.k
	a = a.max(k.constant(-60)).min(k.constant(60))
	biased := a.add(k.constant(roundingMagic + 127))
	fraction := a.sub(biased.sub(k.constant(roundingMagic + 127)))
	taylor := []float64{1}
	for n := 1.0; n <= 6; n++ {
		taylor = append(taylor, taylor[len(taylor)-1]*math.Ln2/n)
	}
	return fraction.polynomial(taylor...).mul(biased.shift(opShiftLeft, 23))
}

// log2 returns log₂ a for positive a, and −127 at zero.
func (a value) log2() value {
	k := a.k
	// The exponent of √2·a puts the mantissa m in [1/√2, √2].
	exponentBits := a.mul(k.constant(math.Sqrt2)).and(k.bits(0xff << 23))
	exponent := exponentBits.shift(opShiftRight, 23).or(k.constant(1 << 23)).sub(k.constant(1<<23 + 127))
	power := exponentBits.max(k.constant(0x1p-126))
	s := a.sub(power).div(a.add(power)) // ln m = 2 artanh s
	const c = 2 / math.Ln2
	return s.mul(s).polynomial(c, c/3, c/5, c/7, c/9).mulAdd(s, exponent)
}

// sinCos is accurate to a few 1e-7 for angles up to some thousand radians.
func (a value) sinCos() (sin, cos value) {
	k := a.k
	const piHigh = 3.140625 // short enough that its multiples are exact
	biased := a.mulAdd(k.constant(1/math.Pi), k.constant(roundingMagic))
	halfTurns := biased.sub(k.constant(roundingMagic))
	r := halfTurns.mulAdd(k.constant(piHigh-math.Pi), halfTurns.mulAdd(k.constant(-piHigh), a))
	sign, r2 := biased.shift(opShiftLeft, 31), r.mul(r)
	sin = r2.polynomial(1, -1.0/6, 1.0/120, -1.0/5040, 1.0/362880, -1.0/39916800).mul(r)
	cos = r2.polynomial(1, -1.0/2, 1.0/24, -1.0/720, 1.0/40320, -1.0/3628800, 1.0/479001600)
	return sin.xor(sign), cos.xor(sign)
}

// A pair is a complex value.
type pair struct{ re, im value }

func (k *kernel) loadPair(at address) pair  { return pair{k.load(at), k.load(at.plus(lanes))} }
func (k *kernel) splatPair(at address) pair { return pair{k.splat(at), k.splat(at.plus(1))} }

func (k *kernel) storePair(at address, z pair) {
	k.store(at, z.re)
	k.store(at.plus(lanes), z.im)
}

func (z pair) add(w pair) pair    { return pair{z.re.add(w.re), z.im.add(w.im)} }
func (z pair) sub(w pair) pair    { return pair{z.re.sub(w.re), z.im.sub(w.im)} }
func (z pair) scale(s value) pair { return pair{z.re.mul(s), z.im.mul(s)} }
func (z pair) conj() pair         { return pair{z.re, z.im.neg()} }
func (z pair) timesI() pair       { return pair{z.im.neg(), z.re} }
func (z pair) swapped() pair      { return pair{z.im, z.re} }

// scaleAdd returns sz + w.
func (z pair) scaleAdd(s value, w pair) pair {
	return pair{z.re.mulAdd(s, w.re), z.im.mulAdd(s, w.im)}
}

// dot returns Re(z̄w).
func (z pair) dot(w pair) value { return z.re.mulAdd(w.re, z.im.mul(w.im)) }

func (z pair) mul(w pair) pair {
	return pair{z.re.mulAdd(w.re, z.im.mul(w.im).neg()), z.re.mulAdd(w.im, z.im.mul(w.re))}
}

// abs is kept just above 0, so that it can divide.
func (z pair) abs() value { return z.dot(z).add(z.re.k.constant(1e-12)).sqrt() }
