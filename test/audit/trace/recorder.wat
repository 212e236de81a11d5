;; Folds the events of an instrumented module into one digest. It is WebAssembly, as a round can have 10^8 of them.
;;
;; Its memory, of which only the pages in use become resident:
;;   0x0000_0000  for each function, its role: 0 as its caller, 1 traced, 2 left out
;;   0x0010_0000  for each function, whether it was entered
;;   0x0020_0000  for each heap block, its start and its label
;;   0x0400_0000  for each 8 bytes of the module's first 256 MiB, the heap block that they are in
;;   0x0c00_0000  for each event of a row's first round, 16 bits of the digest
(module
  (memory (export "memory") 0x1c00)
  (global $on (export "on") (mut i32) (i32.const 0))
  (global $digest (export "digest") (mut i64) (i64.const 0))
  (global $events (export "events") (mut i64) (i64.const 0))
  ;; The function in which this round first differs from the first, or 0.
  (global $parting (export "parting") (mut i32) (i32.const 0))
  (global $isFirst (mut i32) (i32.const 0))
  (global $nextBlock (mut i32) (i32.const 0x0020_0000))
  (global $labels (mut i32) (i32.const 0))

  (func (export "start") (param $isFirst i32)
    (global.set $isFirst (local.get $isFirst))
    (global.set $on (i32.const 0))
    (global.set $digest (i64.const 0))
    (global.set $events (i64.const 0))
    (global.set $parting (i32.const 0))
    (global.set $nextBlock (i32.const 0x0020_0000))
    (global.set $labels (i32.const 0)))

  ;; Gives the state to go back to when the function returns.
  (func (export "enter") (param $function i32) (result i32)
    (local $role i32)
    (global.get $on)
    (i32.store8 offset=0x0010_0000 (local.get $function) (i32.const 1))
    (if (local.tee $role (i32.load8_u (local.get $function)))
      (then (global.set $on (i32.eq (local.get $role) (i32.const 1))))))

  ;; Each step is a bijection of the digest, so one difference can be undone only by a chance second one.
  (func $value (export "value") (param $value i32) (param $function i32)
    (local $mixed i64) (local $slot i32) (local $check i32)
    (local.set $mixed
      (i64.mul
        (i64.xor
          (i64.rotl (global.get $digest) (i64.const 29))
          (i64.or
            (i64.shl (i64.extend_i32_u (local.get $function)) (i64.const 32))
            (i64.extend_i32_u (local.get $value))))
        (i64.const 0x9e37_79b9_7f4a_7c15)))
    (global.set $digest (local.get $mixed))
    (global.set $events (i64.add (global.get $events) (i64.const 1)))
    (br_if 0 (i64.ge_u (global.get $events) (i64.const 0x0800_0000)))
    (br_if 0 (global.get $parting))
    (local.set $slot (i32.shl (i32.wrap_i64 (global.get $events)) (i32.const 1)))
    (local.set $check (i32.wrap_i64 (i64.shr_u (local.get $mixed) (i64.const 48))))
    (if (global.get $isFirst)
      (then (i32.store16 offset=0x0c00_0000 (local.get $slot) (local.get $check)))
      (else
        (if (i32.ne (i32.load16_u offset=0x0c00_0000 (local.get $slot)) (local.get $check))
          (then (global.set $parting (local.get $function)))))))

  (func $label (param $block i32)
    (global.set $labels (i32.add (global.get $labels) (i32.const 1)))
    (i32.store offset=4 (local.get $block) (global.get $labels)))

  ;; Where a heap block lies depends on all that came before it, such as the lengths of public numbers. So an address
  ;; in one counts as the block's label and the offset into it. Any other address counts as it is.
  (func (export "address") (param $address i32) (param $function i32)
    (local $block i32)
    (local.set $block
      (i32.load offset=0x0400_0000 (i32.shl (i32.shr_u (local.get $address) (i32.const 3)) (i32.const 2))))
    (if (local.get $block)
      (then
        (if (i32.eqz (i32.load offset=4 (local.get $block))) (then (call $label (local.get $block))))
        (global.set $digest (i64.add (global.get $digest) (i64.load32_u offset=4 (local.get $block))))
        (local.set $address (i32.sub (local.get $address) (i32.load (local.get $block))))))
    (call $value (local.get $address) (local.get $function)))

  ;; A block is labelled when it is allocated if that is traced, and otherwise when the trace first touches it.
  (func (export "allocated") (param $start i32) (param $size i32) (param $function i32)
    (local $block i32) (local $at i32) (local $end i32)
    (local.set $block (global.get $nextBlock))
    (global.set $nextBlock (i32.add (local.get $block) (i32.const 8)))
    (local.set $end (i32.add (local.get $start) (local.get $size)))
    (if (i32.ge_u (local.get $block) (i32.const 0x0400_0000)) (then unreachable))
    (if (i32.ge_u (local.get $end) (i32.const 0x1000_0000)) (then unreachable))
    (i64.store (local.get $block) (i64.extend_i32_u (local.get $start)))
    (if (global.get $on)
      (then (call $label (local.get $block)) (call $value (local.get $size) (local.get $function))))
    ;; The end is included, as an empty copy may point there. The next block's header keeps the two apart.
    (local.set $at (local.get $start))
    (loop $mark
      (i32.store offset=0x0400_0000 (i32.shr_u (local.get $at) (i32.const 1)) (local.get $block))
      (br_if $mark (i32.le_u (local.tee $at (i32.add (local.get $at) (i32.const 8))) (local.get $end))))))
