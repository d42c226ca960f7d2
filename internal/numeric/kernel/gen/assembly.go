package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type instructionSet struct {
	name      string
	width     int // floats in a register
	registers int
}

var instructionSets = []instructionSet{{"AVX512", 16, 32}, {"AVX2", 8, 16}}

func (s instructionSet) register(index int) reg.VecPhysical {
	size := reg.S512
	if s.width == 8 {
		size = reg.S256
	}
	return reg.Vector.Lookup(reg.Index(index), size).(reg.VecPhysical)
}

type constantPool map[uint32]operand.Mem

func newConstantPool(kernels []*kernel) constantPool {
	pool, base := constantPool{}, build.GLOBL("constants", attr.RODATA|attr.NOPTR)
	for _, k := range kernels {
		for _, n := range k.body {
			for _, arg := range n.args {
				if _, known := pool[arg.bits]; arg.op == opConstant && !known {
					offset := 4 * len(pool)
					build.DATA(offset, operand.U32(arg.bits))
					pool[arg.bits] = base.Offset(offset)
				}
			}
		}
	}
	return pool
}

// An assembler emits one kernel for one instruction set.
type assembler struct {
	set       instructionSet
	constants constantPool
	pointers  map[*array]reg.Register
	// strides[q] holds q strides in bytes, for odd q.
	strides map[int]reg.Register
	// offsets holds the entry of each table for this pass.
	offsets map[*array]reg.Register
	total   reg.VecPhysical
	lane    int // the first lane that the registers stand for
	spills  reg.Register
}

// spillBytes is the stack space of a kernel that spills: 40 aligned registers.
const spillBytes = 41 * 64

func emitAssembly(k *kernel, set instructionSet, constants constantPool) {
	build.TEXT(k.lowerName()+set.name, 0, "func("+k.assemblyParameters()+")")
	build.Pragma("noescape")
	a := &assembler{set: set, constants: constants, pointers: map[*array]reg.Register{}, strides: map[int]reg.Register{}}
	a.prologue(k)
	passes := build.Load(build.Param("n"), build.GP64())
	build.Label("pass")
	a.offsets = map[*array]reg.Register{}
	for _, at := range k.prefetches {
		build.PREFETCHT0(a.memory(at, 0))
	}
	for a.lane = 0; a.lane < lanes; a.lane += set.width {
		a.body(k)
	}
	for _, array := range k.arrays {
		if array.step > 0 {
			build.ADDQ(operand.U32(4*array.step), a.pointers[array])
		}
	}
	build.DECQ(passes)
	build.JNZ(operand.LabelRef("pass"))
	if k.reduction != nil {
		build.VMOVUPS(a.total, operand.Mem{Base: build.Load(build.Param("total"), build.GP64())})
	}
	build.VZEROUPPER()
	build.RET()
}

func (a *assembler) prologue(k *kernel) {
	for _, array := range k.arrays {
		a.pointers[array] = build.Load(build.Param(array.name), build.GP64())
	}
	if k.strided {
		a.strides[1] = build.Load(build.Param("stride"), build.GP64())
		build.SHLQ(operand.U8(2), a.strides[1])
		for q := 3; q <= k.reach(k.arrays[0]).strides; q += 2 {
			a.strides[q] = build.GP64()
			build.IMUL3Q(operand.U8(q), a.strides[1], a.strides[q])
		}
	}
	if k.reduction != nil {
		a.total = a.set.register(a.set.registers - 1)
		build.VXORPS(a.total, a.total, a.total)
	}
	if !k.flat && len(k.body) > 50 { // only the transforms run out of registers
		a.spills = build.GP64()
		build.LEAQ(build.AllocLocal(spillBytes).Offset(63), a.spills)
		build.ANDQ(operand.I8(-64), a.spills)
	}
}

func (a *assembler) body(k *kernel) {
	registers := a.set.registers
	if k.reduction != nil {
		registers--
	}
	alloc := newAllocator(a, registers, k.body)
	for _, n := range k.body {
		a.instruction(n, alloc)
	}
	if alloc.slots > 0 && (a.spills == nil || 4*a.set.width*alloc.slots > spillBytes-64) {
		panic(fmt.Sprintf("%s needs more room to spill", k.name))
	}
}

func (a *assembler) slot(slot int) operand.Mem {
	return operand.Mem{Base: a.spills, Disp: 4 * a.set.width * slot}
}

func (a *assembler) spill(register, slot int)  { build.VMOVUPS(a.set.register(register), a.slot(slot)) }
func (a *assembler) reload(register, slot int) { build.VMOVUPS(a.slot(slot), a.set.register(register)) }

func (a *assembler) broadcast(register int, n *node) {
	build.VBROADCASTSS(a.broadcastSource(n), a.set.register(register))
}

func (a *assembler) memory(at address, lane int) operand.Mem {
	m := operand.Mem{Base: a.pointers[at.array], Disp: 4 * (at.offset + lane)}
	if at.table != nil {
		if a.offsets[at.table] == nil {
			a.offsets[at.table] = build.GP64()
			build.MOVLQSX(operand.Mem{Base: a.pointers[at.table]}, a.offsets[at.table])
		}
		m.Index, m.Scale = a.offsets[at.table], 4
	}
	if q := at.strides; q > 0 {
		scale := q & -q
		m.Index, m.Scale = a.strides[q/scale], uint8(scale)
	}
	return m
}

func (a *assembler) broadcastSource(n *node) operand.Op {
	if n.op == opSplat {
		return a.memory(n.at, 0)
	}
	if n.op == opConstant {
		return a.constants[n.bits]
	}
	parameter, err := build.Param(n.name).Resolve()
	if err != nil {
		panic(err)
	}
	return parameter.Addr
}

type instruction func(...operand.Op)

var (
	binaryInstructions = map[opcode]instruction{
		opAdd: build.VADDPS, opSub: build.VSUBPS, opMul: build.VMULPS, opDiv: build.VDIVPS,
		opMin: build.VMINPS, opMax: build.VMAXPS, opAnd: build.VANDPS, opOr: build.VORPS, opXor: build.VXORPS,
	}
	shiftInstructions = map[opcode]instruction{opShiftLeft: build.VPSLLD, opShiftRight: build.VPSRLD, opShiftSigned: build.VPSRAD}
	// The first form overwrites a factor, the second the summand.
	fusedInstructions = map[opcode][2]instruction{
		opMulAdd:    {build.VFMADD213PS, build.VFMADD231PS},
		opMulSub:    {build.VFMSUB213PS, build.VFMSUB231PS},
		opNegMulAdd: {build.VFNMADD213PS, build.VFNMADD231PS},
	}
)

func (a *assembler) instruction(n *node, alloc *allocator) {
	var in []reg.VecPhysical
	for _, index := range alloc.operands(n) {
		in = append(in, a.set.register(index))
	}
	claim := func(keep []*node) reg.VecPhysical { return a.set.register(alloc.claim(n, keep)) }
	switch n.op {
	case opLoad:
		build.VMOVUPS(a.memory(n.at, a.lane), claim(nil))
	case opStore:
		build.VMOVUPS(in[0], a.memory(n.at, a.lane))
	case opSum:
		build.VADDPS(in[0], a.total, a.total)
	case opLargest:
		build.VMAXPS(in[0], a.total, a.total)
	case opSqrt:
		build.VSQRTPS(in[0], claim(nil))
	case opShiftLeft, opShiftRight, opShiftSigned:
		shiftInstructions[n.op](operand.U8(n.bits), in[0], claim(nil))
	case opMulAdd, opMulSub, opNegMulAdd:
		forms := fusedInstructions[n.op]
		switch overwritten := alloc.inherit(n); overwritten {
		case 0, 1:
			forms[0](in[2], in[1-overwritten], in[overwritten])
		case 2:
			forms[1](in[0], in[1], in[2])
		default:
			out := claim(n.args)
			build.VMOVAPS(in[2], out)
			forms[1](in[0], in[1], out)
		}
	default:
		binaryInstructions[n.op](in[1], in[0], claim(nil))
	}
}
