package main

import (
	"fmt"
	"math"
)

const (
	element = 2 * lanes // floats in one element of a strip
	leaf    = 16        // length of the innermost transforms
)

// Sources and sinks are functions so that each value is loaded late and
// stored early, which keeps few registers live.
type (
	source func(index int) pair
	sink   func(index int, z pair)
)

// dft is the forward transform of length n.
func dft(n int, in source, out sink) {
	switch n {
	case 2:
		a, b := in(0), in(1)
		out(0, a.add(b))
		out(1, a.sub(b))
	case 3:
		dft3(in, out)
	case 5:
		dft5(in, out)
	case 6:
		// Coprime factors need no twiddles.
		var t [2][3]pair
		for j := range 3 {
			dft(2, func(i int) pair { return in((3*i + 2*j) % 6) }, func(q int, z pair) { t[q][j] = z })
		}
		for q := range 2 {
			dft3(func(j int) pair { return t[q][j] }, func(r int, z pair) { out((3*q+4*r)%6, z) })
		}
	case 4:
		cooleyTukey(2, 2, in, out)
	default:
		cooleyTukey(4, n/4, in, out)
	}
}

// inverseDFT is dft with real and imaginary parts exchanged on both sides.
func inverseDFT(n int, in source, out sink) {
	dft(n, func(i int) pair { return in(i).swapped() }, func(i int, z pair) { out(i, z.swapped()) })
}

func dft3(in source, out sink) {
	a, b, c := in(0), in(1), in(2)
	k := a.re.k
	sum, turned := b.add(c), b.sub(c).timesI()
	middle, sin := sum.scaleAdd(k.constant(-0.5), a), k.constant(math.Sqrt(3)/2)
	out(0, a.add(sum))
	out(1, turned.scaleAdd(sin.neg(), middle))
	out(2, turned.scaleAdd(sin, middle))
}

func dft5(in source, out sink) {
	x1, x4 := in(1), in(4)
	sum1, turned1 := x1.add(x4), x1.sub(x4).timesI()
	x2, x3 := in(2), in(3)
	sum2, turned2 := x2.add(x3), x2.sub(x3).timesI()
	x0 := in(0)
	k := x0.re.k
	out(0, x0.add(sum1).add(sum2))
	for q := 1; q <= 2; q++ {
		sin1, cos1 := math.Sincos(2 * math.Pi * float64(q) / 5)
		sin2, cos2 := math.Sincos(4 * math.Pi * float64(q) / 5)
		even := sum2.scaleAdd(k.constant(cos2), sum1.scaleAdd(k.constant(cos1), x0))
		odd := turned2.scaleAdd(k.constant(sin2/sin1), turned1)
		out(q, odd.scaleAdd(k.constant(sin1).neg(), even))
		out(5-q, odd.scaleAdd(k.constant(sin1), even))
	}
}

func cooleyTukey(radix, m int, in source, out sink) {
	t := make([]pair, radix*m)
	for j := range m {
		dft(radix, func(i int) pair { return in(i*m + j) }, func(q int, z pair) { t[q*m+j] = z })
	}
	for q := range radix {
		dft(m, func(j int) pair { return rotate(t[q*m+j], q*j, radix*m) }, func(r int, z pair) { out(q+radix*r, z) })
	}
}

// rotate multiplies by exp(−2πi·j/n).
func rotate(z pair, j, n int) pair {
	if 4*j%n == 0 {
		for range 4 * j / n {
			z = pair{z.im, z.re.neg()}
		}
		return z
	}
	sin, cos := math.Sincos(-2 * math.Pi * float64(j) / float64(n))
	return z.mul(pair{z.re.k.constant(cos), z.re.k.constant(sin)})
}

func fourierKernels() []*kernel {
	var kernels []*kernel
	for _, radix := range []int{2, 3, 4, 5, 6, 8} {
		kernels = append(kernels, butterflies(radix, false), butterflies(radix, true))
	}
	return append(kernels, forwardLeaves(), inverseLeaves(), convolveLeaves(), filterLeaves(), untangle(), tangle())
}

func butterflies(radix int, inverse bool) *kernel {
	k := &kernel{strided: true, name: fmt.Sprint("Forward", radix), doc: "does n butterflies of decimation in frequency, in place."}
	if inverse {
		k.name, k.doc = fmt.Sprint("Inverse", radix), fmt.Sprintf("undoes Forward%d, up to a factor %[1]d.", radix)
	}
	strip, twiddles := k.array("strip", element), address{array: k.array("twiddles", 2*(radix-1))}
	load := func(q int) pair { return k.loadPair(address{array: strip, strides: q}) }
	store := func(q int, z pair) { k.storePair(address{array: strip, strides: q}, z) }
	twiddled := func(q int, z pair) pair {
		if q == 0 {
			return z
		}
		w := k.splatPair(twiddles.plus(2 * (q - 1)))
		return z.mul(pair{w.re, w.im.negIf(inverse)})
	}
	if inverse {
		inverseDFT(radix, func(q int) pair { return twiddled(q, load(q)) }, store)
	} else {
		dft(radix, load, func(q int, z pair) { store(q, twiddled(q, z)) })
	}
	return k
}

func leafKernel(name, doc string) (*kernel, source, sink) {
	k := &kernel{name: name, doc: doc}
	strip := address{array: k.array("strip", leaf*element)}
	return k,
		func(q int) pair { return k.loadPair(strip.plus(q * element)) },
		func(q int, z pair) { k.storePair(strip.plus(q*element), z) }
}

func forwardLeaves() *kernel {
	k, load, store := leafKernel("ForwardLeaves", "transforms n runs of 16 elements in place.")
	dft(leaf, load, store)
	return k
}

func inverseLeaves() *kernel {
	k, load, store := leafKernel("InverseLeaves", "undoes ForwardLeaves, up to a factor 16.")
	inverseDFT(leaf, load, store)
	return k
}

func roundTrip(load source, multiply func(q int, z pair) pair, store sink) {
	var spectrum [leaf]pair
	dft(leaf, load, func(q int, z pair) { spectrum[q] = z })
	inverseDFT(leaf, func(q int) pair { return multiply(q, spectrum[q]) }, store)
}

func convolveLeaves() *kernel {
	k, load, store := leafKernel("ConvolveLeaves", "is ForwardLeaves, a product with one complex factor per element, and InverseLeaves.")
	factors := address{array: k.array("factors", 2*leaf)}
	roundTrip(load, func(q int, z pair) pair { return z.mul(k.splatPair(factors.plus(2 * q))) }, store)
	return k
}

func filterLeaves() *kernel {
	k, load, store := leafKernel("FilterLeaves", "is ForwardLeaves, a product with one real factor per element and lane, and InverseLeaves.")
	factors := address{array: k.array("factors", leaf*lanes)}
	roundTrip(load, func(q int, z pair) pair { return z.scale(k.load(factors.plus(q * lanes))) }, store)
	return k
}

func mirrorKernel(name, doc string) (k *kernel, a, b, plus, minus address) {
	k = &kernel{name: name, doc: doc}
	a, b = k.complexes("a"), k.complexes("b")
	strip, plusAt, minusAt := k.array("strip", 0), k.array("plus", 1), k.array("minus", 1)
	plusAt.indices, minusAt.indices = true, true
	return k, a, b, address{array: strip, table: plusAt}, address{array: strip, table: minusAt}
}

func untangle() *kernel {
	k, a, b, plus, minus := mirrorKernel("Untangle", `splits the spectrum of a + ib into twice the spectra of the real a and b.
Frequencies ±j start at strip[plus[j]] and strip[minus[j]]; these offsets are not checked.`)
	z, mirrored := k.loadPair(plus), k.loadPair(minus).conj()
	k.storePair(a, z.add(mirrored))
	k.storePair(b, mirrored.sub(z).timesI())
	return k
}

func tangle() *kernel {
	k, a, b, plus, minus := mirrorKernel("Tangle", "undoes Untangle, up to a factor 2.")
	za, zb := k.loadPair(a), k.loadPair(b)
	k.storePair(plus, za.add(zb.timesI()))
	k.storePair(minus, za.conj().add(zb.conj().timesI()))
	return k
}
