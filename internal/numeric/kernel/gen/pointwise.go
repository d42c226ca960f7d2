package main

import "math"

func define(name, doc string, body func(k *kernel)) *kernel {
	k := &kernel{name: name, doc: doc}
	body(k)
	return k
}

func defineFlat(name, doc string, body func(k *kernel)) *kernel {
	k := define(name, doc, body)
	k.flat = true
	return k
}

// input declares an array that is only read.
func (k *kernel) input(name string) value { return k.load(k.reals(name)) }

func vectorKernels() []*kernel {
	return []*kernel{
		defineFlat("Combine", "sets dst = a·x + b·y.", func(k *kernel) {
			dst, x, y := k.reals("dst"), k.input("x"), k.input("y")
			k.store(dst, k.scalar("a").mulAdd(x, k.scalar("b").mul(y)))
		}),
		defineFlat("Multiply", "sets dst = x·y.", func(k *kernel) {
			k.store(k.reals("dst"), k.input("x").mul(k.input("y")))
		}),
		defineFlat("Exp", "sets dst = exp(x).", func(k *kernel) {
			k.store(k.reals("dst"), k.input("x").mul(k.constant(math.Log2E)).exp2())
		}),
		defineFlat("Dot", "returns Σ x·y.", func(k *kernel) {
			k.sum(k.input("x").mul(k.input("y")))
		}),
		defineFlat("SquaredDistance", "returns Σ (x − y)².", func(k *kernel) {
			d := k.input("x").sub(k.input("y"))
			k.sum(d.mul(d))
		}),
		defineFlat("WeightedSquares", "returns Σ weight·x².", func(k *kernel) {
			x := k.input("x")
			k.sum(k.input("weight").mul(x).mul(x))
		}),
		defineFlat("MaxAbs", "returns the largest |x|.", func(k *kernel) {
			k.largest(k.input("x").abs())
		}),
		defineFlat("SignedPower", "sets dst = sign(x)·|scale·x|^exponent and returns Σ |scale·x|^(exponent+1).\nPowers below 2⁻⁶⁰ are raised to it.", func(k *kernel) {
			dst, x := k.reals("dst"), k.input("x")
			size := x.mul(k.scalar("scale")).abs()
			power := size.log2().mul(k.scalar("exponent")).exp2()
			power = k.constant(0).sub(size).ifNegative(power, size)
			k.store(dst, power.or(x.and(k.bits(signBit))))
			k.sum(power.mul(size))
		}),
	}
}

func poissonKernels() []*kernel {
	return []*kernel{
		defineFlat("PoissonWeights", "sets weight = scale/(model + floor), or 0 where counts is negative.", func(k *kernel) {
			weight, model, counts := k.reals("weight"), k.input("model"), k.input("counts")
			k.store(weight, counts.ifNegative(k.constant(0), k.scalar("scale").div(model.add(k.scalar("floor")))))
		}),
		defineFlat("PoissonAscend", `adds length·change to model, then replaces p by the resolvent of the conjugate
Kullback–Leibler term at model + lead·change.`, func(k *kernel) {
			p, modelAt, change := k.reals("p"), k.reals("model"), k.input("change")
			model := k.scalar("length").mulAdd(change, k.load(modelAt))
			k.store(modelAt, model)
			ahead := k.scalar("lead").mulAdd(change, model)
			counts, step := k.input("counts"), k.input("weight").mul(k.scalar("sigma"))
			half := step.mulAdd(ahead, k.load(p)).mulAdd(k.constant(0.5), k.constant(-0.5))
			root := half.mulAdd(half, step.mul(counts)).sqrt()
			k.store(p, half.sub(root).add(k.constant(1)))
		}),
		defineFlat("KullbackLeibler", "returns Σ model − counts + counts·ln(counts/model) where counts is not negative.", func(k *kernel) {
			model, counts := k.constant(1e-6).max(k.input("model")), k.input("counts")
			excess := counts.sub(model)
			t := excess.div(model)
			direct := counts.abs().div(model).log2().mul(k.constant(math.Ln2)).mulAdd(counts, excess.neg())
			// The direct form cancels when the fit is close.
			series := t.polynomial(1.0/2, -1.0/6, 1.0/12, -1.0/20, 1.0/30).mul(t).mul(excess)
			k.sum(counts.ifNegative(k.constant(0), t.abs().sub(k.constant(0.1)).ifNegative(series, direct)))
		}),
	}
}
