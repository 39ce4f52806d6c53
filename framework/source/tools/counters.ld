/* Gathers gcov's counters, which -fdata-sections names, on pages of their own for counters.c to map. */
SECTIONS
{
  .counters ALIGN(CONSTANT(MAXPAGESIZE)) :
  {
    counters_start = .;
    *(.bss.__gcov0.*)
    . = ALIGN(CONSTANT(MAXPAGESIZE));
    counters_end = .;
  }
}
INSERT BEFORE .bss;
