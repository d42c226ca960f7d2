package main

// taps is the side of the window that interpolates a spectrum.
const taps = 4

func (k *kernel) table(name string) *array {
	a := k.array(name, 1)
	a.indices = true
	return a
}

// A scattered is complex elements whose two parts lie in arrays of their own, at the offsets of a table.
type scattered struct{ re, im address }

func (k *kernel) scattered(re, im string) scattered {
	return scattered{address{array: k.array(re, 0)}, address{array: k.array(im, 0)}}
}

func (s scattered) by(table *array) scattered {
	s.re.table, s.im.table = table, table
	return s
}

func (s scattered) load(k *kernel) pair { return pair{k.load(s.re), k.load(s.im)} }

func (s scattered) store(k *kernel, z pair) {
	k.store(s.re, z.re)
	k.store(s.im, z.im)
}

// sample declares an element at the offset slots[pass], and fetches that at ahead[pass] meanwhile.
func (k *kernel) sample() address {
	samples := k.array("samples", 0)
	slot, ahead := address{array: samples, table: k.table("slots")}, address{array: samples, table: k.table("ahead")}
	k.prefetches = []address{ahead, ahead.plus(lanes)}
	return slot
}

// window declares four neighbouring lines of a grid, the offset in them of each pass, and its
// weights: four along the lines, four across them, and a complex factor.
func (k *kernel) window() (lines [taps]address, weights address) {
	for i, name := range [taps]string{"line0", "line1", "line2", "line3"} {
		lines[i].array = k.array(name, 0)
	}
	at := k.table("at")
	for i := range lines {
		lines[i].table = at
	}
	return lines, address{array: k.array("weights", 2*taps+2)}
}

// slope declares a voxel and its three neighbours, and returns their differences.
func (k *kernel) slope() [3]value {
	x := k.input("x")
	return [3]value{k.input("right").sub(x), k.input("below").sub(x), k.input("behind").sub(x)}
}

func squaredLength(v [3]value) value { return v[0].mulAdd(v[0], v[1].mulAdd(v[1], v[2].mul(v[2]))) }

func volumeKernels() []*kernel {
	return []*kernel{
		define("Interpolate", `sets samples[slots] to a complex factor times the weighted sum of 4 × 4 elements, and
brings samples[ahead] into the cache. The offsets are not checked.`, func(k *kernel) {
			dst := k.sample()
			lines, weights := k.window()
			var sum pair
			for i, line := range lines {
				part := k.loadPair(line).scale(k.splat(weights))
				for j := 1; j < taps; j++ {
					part = k.loadPair(line.plus(j*element)).scaleAdd(k.splat(weights.plus(j)), part)
				}
				if across := k.splat(weights.plus(taps + i)); i == 0 {
					sum = part.scale(across)
				} else {
					sum = part.scaleAdd(across, sum)
				}
			}
			k.storePair(dst, sum.mul(k.splatPair(weights.plus(2*taps))))
		}),
		define("Spread", "adds the adjoint of Interpolate to the lines.", func(k *kernel) {
			src := k.loadPair(k.sample())
			lines, weights := k.window()
			src = src.mul(k.splatPair(weights.plus(2 * taps)).conj())
			for i, line := range lines {
				part := src.scale(k.splat(weights.plus(taps + i)))
				for j := range taps {
					at := line.plus(j * element)
					k.storePair(at, part.scaleAdd(k.splat(weights.plus(j)), k.loadPair(at)))
				}
			}
		}),
		define("Pick", "sets dst = factor·(re[at] + i·im[at]), with a real factor per element. The offsets are not checked.", func(k *kernel) {
			dst, src := k.complexes("dst"), k.scattered("re", "im").by(k.table("at"))
			k.storePair(dst, src.load(k).scale(k.splat(address{array: k.array("factors", 1)})))
		}),
		define("Place", "is the adjoint of Pick, but overwrites.", func(k *kernel) {
			dst, src := k.scattered("re", "im").by(k.table("at")), k.complexes("src")
			dst.store(k, k.loadPair(src).scale(k.splat(address{array: k.array("factors", 1)})))
		}),
		define("Mix", `sets dst[at] = a·z[first] + b·z[second], where z = re + i·im, with complex a and b from factors.
The offsets are not checked.`, func(k *kernel) {
			dst, z := k.scattered("dstRe", "dstIm").by(k.table("at")), k.scattered("re", "im")
			first, second := z.by(k.table("first")), z.by(k.table("second"))
			factors := address{array: k.array("factors", 4)}
			sum, y, b := first.load(k).mul(k.splatPair(factors)), second.load(k), k.splatPair(factors.plus(2))
			dst.store(k, y.timesI().scaleAdd(b.im, y.scaleAdd(b.re, sum)))
		}),
		defineFlat("SlopeAscend", "adds sigma·∇x of a volume to (gx, gy, gz) and projects onto the ball of radius scale·share.", func(k *kernel) {
			duals := [3]address{k.reals("gx"), k.reals("gy"), k.reals("gz")}
			g, sigma := k.slope(), k.scalar("sigma")
			for i, dual := range duals {
				g[i] = sigma.mulAdd(g[i], k.load(dual))
			}
			factor := k.shrink(squaredLength(g))
			for i, dual := range duals {
				k.store(dual, g[i].mul(factor))
			}
		}),
		defineFlat("SlopeAdjoint", "adds left − gx + above − gy + before − gz to dst.", func(k *kernel) {
			dst := k.reals("dst")
			sum := k.load(dst).add(k.input("left").sub(k.input("gx"))).add(k.input("above").sub(k.input("gy")))
			k.store(dst, sum.add(k.input("before").sub(k.input("gz"))))
		}),
		defineFlat("SlopeSum", "returns Σ share·|∇x| of a volume.", func(k *kernel) {
			k.sum(squaredLength(k.slope()).sqrt().mul(k.input("share")))
		}),
		defineFlat("SlopeYield", "sets share = knee/(knee + |∇x|) · edge²/(edge² + |∇x|²) of a volume.", func(k *kernel) {
			share, square, knee, edge := k.reals("share"), squaredLength(k.slope()), k.scalar("knee"), k.scalar("edge")
			edge = edge.mul(edge)
			k.store(share, knee.div(knee.add(square.sqrt())).mul(edge.div(edge.add(square))))
		}),
		defineFlat("Laplace", "adds own·x, and other times the sum of its six neighbours, to dst.", func(k *kernel) {
			dst, x, sum := k.reals("dst"), k.input("x"), k.input("left")
			for _, name := range []string{"right", "above", "below", "before", "behind"} {
				sum = sum.add(k.input(name))
			}
			own := x.mulAdd(k.scalar("own"), k.load(dst))
			k.store(dst, sum.mulAdd(k.scalar("other"), own))
		}),
		defineFlat("Smooth", "sets dst = x + share·(before + after − 2x).", func(k *kernel) {
			dst, x := k.reals("dst"), k.input("x")
			k.store(dst, k.input("before").sub(x).add(k.input("after").sub(x)).mulAdd(k.scalar("share"), x))
		}),
		defineFlat("Envelope", "adds min(slope·square + offset, most)² to dst.", func(k *kernel) {
			dst, square := k.reals("dst"), k.input("square")
			contrast := square.mulAdd(k.scalar("slope"), k.scalar("offset")).min(k.scalar("most"))
			k.store(dst, contrast.mulAdd(contrast, k.load(dst)))
		}),
		defineFlat("Curvature", `sets dst = cover·max(sharp·sharpAlong, dullest)²·(dst + steep·min(square + along, knee)) + floor.`, func(k *kernel) {
			dst, square, cover, sharp := k.reals("dst"), k.input("square"), k.input("cover"), k.input("sharp")
			sum := square.add(k.scalar("along")).min(k.scalar("knee")).mulAdd(k.scalar("steep"), k.load(dst))
			sharp = sharp.mul(k.scalar("sharpAlong")).max(k.scalar("dullest"))
			k.store(dst, sharp.mul(sharp).mul(cover).mulAdd(sum, k.scalar("floor")))
		}),
		defineFlat("Balance", `divides x by (lift·l + high)·(raised·curvature + damping) + (lift·l + low)·scale·l,
where l = across + along.`, func(k *kernel) {
			x, curvature := k.reals("x"), k.input("curvature")
			l := k.input("across").add(k.scalar("along"))
			lifted := l.mul(k.scalar("lift"))
			prior := lifted.add(k.scalar("low")).mul(l)
			over := lifted.add(k.scalar("high"))
			data := curvature.mulAdd(k.scalar("raised"), k.scalar("damping")).mul(over)
			k.store(x, k.load(x).div(prior.mulAdd(k.scalar("scale"), data)))
		}),
		defineFlat("Pack", "rounds a·perA and b·perB, which must lie within ±32767, to two 16-bit integers in the bits of dst.", func(k *kernel) {
			dst, a, b := k.reals("dst"), k.input("a"), k.input("b")
			upper := a.mulAdd(k.scalar("perA"), k.constant(roundingMagic)).shift(opShiftLeft, 16)
			k.store(dst, b.mulAdd(k.scalar("perB"), k.constant(roundingMagic)).and(k.bits(0xffff)).or(upper))
		}),
		defineFlat("Unpack", "sets a and b to the two integers of Pack, each times its unit.", func(k *kernel) {
			a, b, packed := k.reals("a"), k.reals("b"), k.input("packed")
			// With its sign bit flipped, an integer counts up from the least.
			integer := func(bits value) value { return bits.xor(k.constant(1<<23 + 1<<15)).sub(k.constant(1<<23 + 1<<15)) }
			k.store(a, integer(packed.shift(opShiftRight, 16)).mul(k.scalar("unitA")))
			k.store(b, integer(packed.and(k.bits(0xffff))).mul(k.scalar("unitB")))
		}),
		defineFlat("Taps", "sets dst to the sum of six inputs, each times its weight.", func(k *kernel) {
			dst, sum := k.reals("dst"), k.input("x0").mul(k.scalar("w0"))
			for _, tap := range "12345" {
				sum = k.input("x"+string(tap)).mulAdd(k.scalar("w"+string(tap)), sum)
			}
			k.store(dst, sum)
		}),
		defineFlat("Divide", "sets dst = x/light, with a floor under light.", func(k *kernel) {
			k.store(k.reals("dst"), k.input("x").div(k.constant(1e-6).max(k.input("light"))))
		}),
		defineFlat("PoissonSlope", "sets dst = light·(1 − counts/model), the derivative of KullbackLeibler times light.", func(k *kernel) {
			dst, light, model := k.reals("dst"), k.input("light"), k.constant(1e-6).max(k.input("model"))
			k.store(dst, light.mul(model.sub(k.input("counts"))).div(model))
		}),
	}
}
