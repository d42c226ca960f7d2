package main

import "math"

// lanes is the number of floats that one pass through a kernel's body handles.
const lanes = 16

type opcode int

const (
	opLoad opcode = iota
	opStore
	opSplat // one float of an array, in every lane
	opScalar
	opConstant
	opAdd
	opSub
	opMul
	opDiv
	opMin
	opMax
	opSqrt
	opMulAdd    // ab + c
	opMulSub    // ab − c
	opNegMulAdd // c − ab
	opAnd
	opOr
	opXor
	opShiftLeft
	opShiftRight
	opShiftSigned
	opSum
	opLargest
)

type node struct {
	op   opcode
	args []*node
	at   address
	name string // of a scalar parameter
	bits uint32 // a constant, or a shift count
}

// broadcast nodes are reloaded when needed and never spilled.
func (n *node) broadcast() bool {
	return n.op == opSplat || n.op == opScalar || n.op == opConstant
}

// An array is a slice parameter, of which each pass consumes step elements.
type array struct {
	name string
	step int
	// indices marks a table of int32 offsets into another array.
	indices bool
}

// An address is array[pass·step + strides·stride + table[pass] + offset].
type address struct {
	array   *array
	offset  int
	strides int
	table   *array
}

// A kernel is a loop around straight-line code.
type kernel struct {
	name, doc string
	// flat kernels take any length, that of their first array. The others
	// take a count of passes.
	flat    bool
	strided bool
	arrays  []*array
	scalars []string
	body    []*node
	// prefetches are cache lines that a later pass will need. Only the amd64 kernels ask for them.
	prefetches []address
	// reduction is the last opSum or opLargest of the body, if it has one.
	reduction *node
}

func (k *kernel) array(name string, step int) *array {
	a := &array{name: name, step: step}
	k.arrays = append(k.arrays, a)
	return a
}

// reals declares an array with one float per lane.
func (k *kernel) reals(name string) address { return address{array: k.array(name, lanes)} }

// complexes declares an array of 16 real parts, 16 imaginary parts, and so on.
func (k *kernel) complexes(name string) address { return address{array: k.array(name, 2*lanes)} }

func (a address) plus(offset int) address {
	a.offset += offset
	return a
}

// A value is a node or its negative, so that negation costs nothing.
type value struct {
	k       *kernel
	node    *node
	negated bool
}

func (k *kernel) emit(n *node) value {
	if !n.broadcast() {
		k.body = append(k.body, n)
	}
	return value{k: k, node: n}
}

func (k *kernel) apply(op opcode, args ...value) value {
	n := &node{op: op}
	for _, a := range args {
		if a.negated {
			a = k.apply(opXor, a.neg(), k.bits(signBit))
		}
		n.args = append(n.args, a.node)
	}
	return k.emit(n)
}

const signBit = 1 << 31

func (k *kernel) scalar(name string) value {
	k.scalars = append(k.scalars, name)
	return k.emit(&node{op: opScalar, name: name})
}

func (k *kernel) bits(b uint32) value       { return k.emit(&node{op: opConstant, bits: b}) }
func (k *kernel) constant(c float64) value  { return k.bits(math.Float32bits(float32(c))) }
func (k *kernel) load(at address) value     { return k.emit(&node{op: opLoad, at: at}) }
func (k *kernel) splat(at address) value    { return k.emit(&node{op: opSplat, at: at}) }
func (k *kernel) store(at address, v value) { k.apply(opStore, v).node.at = at }
func (k *kernel) sum(v value)               { k.reduction = k.apply(opSum, v).node }
func (k *kernel) largest(v value)           { k.reduction = k.apply(opLargest, v).node }

func (a value) negIf(flip bool) value {
	a.negated = a.negated != flip
	return a
}

func (a value) neg() value  { return a.negIf(true) }
func (a value) bare() value { return a.negIf(a.negated) }

func (a value) add(b value) value {
	switch {
	case a.negated == b.negated:
		return a.k.apply(opAdd, a.bare(), b.bare()).negIf(a.negated)
	case b.negated:
		return a.k.apply(opSub, a, b.bare())
	default:
		return a.k.apply(opSub, b, a.bare())
	}
}

func (a value) sub(b value) value { return a.add(b.neg()) }

func (a value) mul(b value) value {
	return a.k.apply(opMul, a.bare(), b.bare()).negIf(a.negated != b.negated)
}

// mulAdd returns ab + c.
func (a value) mulAdd(b, c value) value {
	productNegated := a.negated != b.negated
	op := opMulSub
	if productNegated == c.negated {
		op = opMulAdd
	} else if productNegated {
		op = opNegMulAdd
	}
	return a.k.apply(op, a.bare(), b.bare(), c.bare()).negIf(productNegated && c.negated)
}

func (a value) div(b value) value { return a.k.apply(opDiv, a, b) }
func (a value) min(b value) value { return a.k.apply(opMin, a, b) }
func (a value) max(b value) value { return a.k.apply(opMax, a, b) }
func (a value) sqrt() value       { return a.k.apply(opSqrt, a) }
func (a value) and(b value) value { return a.k.apply(opAnd, a, b) }
func (a value) or(b value) value  { return a.k.apply(opOr, a, b) }
func (a value) xor(b value) value { return a.k.apply(opXor, a, b) }
func (a value) abs() value        { return a.bare().and(a.k.bits(signBit - 1)) }

func (a value) shift(op opcode, count uint32) value {
	v := a.k.apply(op, a)
	v.node.bits = count
	return v
}

// ifNegative returns then where a's sign bit is set, and otherwise elsewhere.
func (a value) ifNegative(then, otherwise value) value {
	return then.xor(otherwise).and(a.shift(opShiftSigned, 31)).xor(otherwise)
}
