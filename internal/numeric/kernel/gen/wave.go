package main

import "math"

func waveKernels() []*kernel {
	return []*kernel{
		define("Transmit", "sets wave = exp(−i·phase − betaDelta·phase − absorption).", func(k *kernel) {
			wave, phase, absorption := k.complexes("wave"), k.input("phase"), k.input("absorption")
			amplitude := phase.mulAdd(k.scalar("betaDelta"), absorption).mul(k.constant(-math.Log2E)).exp2()
			sin, cos := phase.sinCos()
			k.storePair(wave, pair{cos, sin.neg()}.scale(amplitude))
		}),
		defineFlat("Attenuate", "sets transmission = exp(−rate·phase) and loss = (1 − transmission)/rate, which is phase at the rate 0.", func(k *kernel) {
			transmissionAt, loss, phase, rate := k.reals("transmission"), k.reals("loss"), k.input("phase"), k.scalar("rate")
			t := phase.mul(rate)
			transmission := t.mul(k.constant(-math.Log2E)).exp2()
			k.store(transmissionAt, transmission)
			// The direct form cancels where little is absorbed.
			series := t.polynomial(1, -1.0/2, 1.0/6, -1.0/24, 1.0/120, -1.0/720).mul(phase)
			k.store(loss, t.abs().sub(k.constant(0.25)).ifNegative(series, k.constant(1).sub(transmission).div(rate)))
		}),
		define("Perturb", "adds (re + i·im)·wave·h to dst, for a real h.", func(k *kernel) {
			dst, wave, h := k.complexes("dst"), k.loadPair(k.complexes("wave")), k.input("h")
			k.storePair(dst, wave.mul(pair{k.scalar("re"), k.scalar("im")}).scaleAdd(h, k.loadPair(dst)))
		}),
		define("PerturbAdjoint", "sets dst = Re(conj((re + i·im)·wave)·b).", func(k *kernel) {
			dst, wave, b := k.reals("dst"), k.loadPair(k.complexes("wave")), k.loadPair(k.complexes("b"))
			k.store(dst, wave.mul(pair{k.scalar("re"), k.scalar("im")}).dot(b))
		}),
		define("Modulate", "sets dst = wave·h for a real h.", func(k *kernel) {
			dst, wave := k.complexes("dst"), k.loadPair(k.complexes("wave"))
			k.storePair(dst, wave.scale(k.input("h")))
		}),
		define("Interfere", "sets dst = Re(conj(a)·b).", func(k *kernel) {
			dst, a := k.reals("dst"), k.loadPair(k.complexes("a"))
			k.store(dst, a.dot(k.loadPair(k.complexes("b"))))
		}),
		define("Detect", "sets intensity = |wave|² and reference = (re + i·im)·wave.", func(k *kernel) {
			intensity, reference, wave := k.reals("intensity"), k.complexes("reference"), k.loadPair(k.complexes("wave"))
			k.store(intensity, wave.dot(wave))
			k.storePair(reference, wave.mul(pair{k.scalar("re"), k.scalar("im")}))
		}),
		define("ModulusCorrection", "sets dst to what wave lacks of the given modulus, or to 0 where that is negative.", func(k *kernel) {
			dst, wave, modulus := k.complexes("dst"), k.loadPair(k.complexes("wave")), k.input("modulus")
			lack := modulus.div(wave.abs()).sub(k.constant(1))
			k.storePair(dst, wave.scale(modulus.ifNegative(k.constant(0), lack)))
		}),
		defineFlat("ShrinkWave", `moves re + i·im towards 1 by pull·knee/(knee + near), then the share rounding of
the way to the circle of radius amplitude and at least into the unit circle. It sets near to the new distance from 1.`, func(k *kernel) {
			re, im, near, one := k.reals("re"), k.reals("im"), k.reals("near"), k.constant(1)
			pull, knee := k.input("pull"), k.scalar("knee")
			scattered := pair{k.load(re).sub(one), k.load(im)}
			kept := one.sub(pull.mul(knee).div(knee.add(k.load(near).abs()).mul(scattered.abs()))).max(k.constant(0))
			wave := pair{scattered.re.mulAdd(kept, one), scattered.im.mul(kept)}
			inverse := one.div(wave.abs())
			wave = wave.scale(k.scalar("rounding").mulAdd(inverse.mul(k.input("amplitude")).sub(one), one).min(inverse))
			k.store(re, wave.re)
			k.store(im, wave.im)
			k.store(near, pair{wave.re.sub(one), wave.im}.abs())
		}),
	}
}
