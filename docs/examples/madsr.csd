<CsoundSynthesizer>
<CsInstruments>
; A sine under madsr. The command line sets the rate, the block size and the macro ATTACK.
nchnls = 1
0dbfs = 1

instr 1
  aLevel madsr $ATTACK, 0.2, 0.5, 0.3
  out aLevel * oscili:a(0.3, cpsmidi())
endin
</CsInstruments>
</CsoundSynthesizer>
