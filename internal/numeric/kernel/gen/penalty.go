package main

// gradient declares a pixel and its two neighbours and returns their
// differences, times the factors across and down.
func (k *kernel) gradient() pair {
	x := k.input("x")
	return pair{k.input("right").sub(x).mul(k.scalar("across")), k.input("below").sub(x).mul(k.input("down"))}
}

// A hessian holds second differences. The mixed one counts twice in a norm.
type hessian struct{ xx, yy, xy value }

// hessian declares three rows, of which here and below start one pixel to the
// left. The factors across and down multiply the unmixed differences.
func (k *kernel) hessian() hessian {
	above, here, below := k.input("above"), k.reals("here"), k.reals("below")
	x, right, under := k.load(here.plus(1)), k.load(here.plus(2)), k.load(below.plus(1))
	across, down := right.sub(x), under.sub(x)
	return hessian{
		across.sub(x.sub(k.load(here))).mul(k.scalar("across")), down.sub(x.sub(above)).mul(k.input("down")),
		k.load(below.plus(2)).sub(under).sub(across),
	}
}

func (h hessian) squaredNorm() value {
	return h.xy.add(h.xy).mulAdd(h.xy, h.xx.mulAdd(h.xx, h.yy.mul(h.yy)))
}

// shrink returns the factor that projects a vector into the ball of radius scale·share.
func (k *kernel) shrink(squaredNorm value) value {
	radius := k.input("share").mul(k.scalar("scale"))
	return radius.div(squaredNorm.sqrt().max(radius))
}

func slopeKernels() []*kernel {
	return []*kernel{
		defineFlat("GradientAscend", "adds sigma·∇x to (gx, gy) and projects onto the disc of radius scale·share.", func(k *kernel) {
			gx, gy := k.reals("gx"), k.reals("gy")
			slope := k.gradient()
			g := slope.scaleAdd(k.scalar("sigma"), pair{k.load(gx), k.load(gy)})
			g = g.scale(k.shrink(g.dot(g)))
			k.store(gx, g.re)
			k.store(gy, g.im)
		}),
		defineFlat("GradientAdjoint", "adds across·(left − gx) + down·(above − gy) to dst.", func(k *kernel) {
			dst := k.reals("dst")
			sum := k.input("left").sub(k.input("gx")).mulAdd(k.scalar("across"), k.load(dst))
			k.store(dst, k.input("above").sub(k.input("gy")).mulAdd(k.input("down"), sum))
		}),
		defineFlat("AxisAscend", "adds across·(right − x) + down·(below − x) to z and clips that to ±scale·share.", func(k *kernel) {
			z, x := k.reals("z"), k.input("x")
			sum := k.input("right").sub(x).mulAdd(k.scalar("across"), k.load(z))
			sum = k.input("below").sub(x).mulAdd(k.scalar("down"), sum)
			radius := k.input("share").mul(k.scalar("scale"))
			k.store(z, sum.min(radius).max(radius.neg()))
		}),
		defineFlat("AxisAdjoint", "adds across·(left − z) + down·(above − z) to dst.", func(k *kernel) {
			dst, z := k.reals("dst"), k.input("z")
			sum := k.input("left").sub(z).mulAdd(k.scalar("across"), k.load(dst))
			k.store(dst, k.input("above").sub(z).mulAdd(k.scalar("down"), sum))
		}),
		defineFlat("GradientLengths", "sets dst = |∇x| and returns Σ |∇x|².", func(k *kernel) {
			dst, slope := k.reals("dst"), k.gradient()
			square := slope.dot(slope)
			k.store(dst, square.sqrt())
			k.sum(square)
		}),
	}
}

func curvatureKernels() []*kernel {
	return []*kernel{
		define("HessianAscend", "is GradientAscend for second differences. here and below start one pixel to the left.", func(k *kernel) {
			xx, yy, xy := k.reals("xx"), k.reals("yy"), k.reals("xy")
			h, sigma := k.hessian(), k.scalar("sigma")
			h = hessian{sigma.mulAdd(h.xx, k.load(xx)), sigma.mulAdd(h.yy, k.load(yy)), sigma.mulAdd(h.xy, k.load(xy))}
			factor := k.shrink(h.squaredNorm())
			k.store(xx, h.xx.mul(factor))
			k.store(yy, h.yy.mul(factor))
			k.store(xy, h.xy.mul(factor))
		}),
		define("HessianAdjoint", "adds the adjoint of the second differences to dst. xx, xy and xyAbove start one pixel to the left.", func(k *kernel) {
			dst, xx, xy, xyAbove, two := k.reals("dst"), k.reals("xx"), k.reals("xy"), k.reals("xyAbove"), k.constant(2)
			sum := k.load(xy.plus(1)).sub(k.load(xy)).add(k.load(xyAbove).sub(k.load(xyAbove.plus(1)))).mulAdd(two, k.load(dst))
			sum = k.load(xx.plus(1)).neg().mulAdd(two, k.load(xx).add(k.load(xx.plus(2)))).mulAdd(k.scalar("across"), sum)
			k.store(dst, k.input("yy").neg().mulAdd(two, k.input("yyAbove").add(k.input("yyBelow"))).mulAdd(k.input("down"), sum))
		}),
		defineFlat("Roughness", "returns Σ a·x² + b·x·Lx + c·(Lx)², where L is the negative Laplacian.", func(k *kernel) {
			x := k.input("x")
			laplacian := x.mulAdd(k.constant(4), k.input("left").add(k.input("right")).add(k.input("above").add(k.input("below"))).neg())
			linear := x.mulAdd(k.scalar("a"), laplacian.mul(k.scalar("b")))
			k.sum(x.mulAdd(linear, laplacian.mul(laplacian).mul(k.scalar("c"))))
		}),
		define("HessianLengths", "sets dst = |∇²x| and returns Σ |∇²x|².", func(k *kernel) {
			dst, square := k.reals("dst"), k.hessian().squaredNorm()
			k.store(dst, square.sqrt())
			k.sum(square)
		}),
	}
}

func boundsKernels() []*kernel {
	return []*kernel{
		defineFlat("BoundsAscend", "replaces z by the resolvent of the conjugate of scale·pull·|x| on [low, high].", func(k *kernel) {
			z, x, pull := k.reals("z"), k.input("x"), k.input("pull")
			sigma := k.scalar("sigma")
			pull = pull.mul(k.scalar("scale"))
			v := sigma.mulAdd(x, k.load(z))
			within := v.min(pull).max(pull.neg())
			k.store(z, within.min(v.sub(sigma.mul(k.scalar("low")))).max(v.sub(sigma.mul(k.scalar("high")))))
		}),
		defineFlat("BoundsAdjoint", "adds z + scale·offset to dst.", func(k *kernel) {
			dst, z := k.reals("dst"), k.input("z")
			k.store(dst, k.input("offset").mulAdd(k.scalar("scale"), z).add(k.load(dst)))
		}),
		defineFlat("SumAbs", "returns Σ |x|.", func(k *kernel) {
			k.sum(k.input("x").abs())
		}),
		defineFlat("Reweight", "sets share = role·max(0, 1 − |x|/knee), or role − 1 where role exceeds 1.", func(k *kernel) {
			share, x, role, one := k.reals("share"), k.input("x"), k.input("role"), k.constant(1)
			tent := one.sub(x.abs().div(k.scalar("knee"))).max(k.constant(0))
			k.store(share, one.sub(role).ifNegative(role.sub(one), role.mul(tent)))
		}),
		defineFlat("Yield", "sets share = column·row·knee/(knee + |size|).", func(k *kernel) {
			share, size, most, knee := k.reals("share"), k.input("size"), k.input("column").mul(k.scalar("row")), k.scalar("knee")
			k.store(share, most.mul(knee).div(knee.add(size.abs())))
		}),
		defineFlat("Cubes", "returns Σ |x|³.", func(k *kernel) {
			x := k.input("x")
			k.sum(x.mul(x).mul(x.abs()))
		}),
	}
}
