/* What Microsoft's C runtime has and Wine 8 does not declare or define. */
double erfc(double x);
__declspec(selectany) int _fltused;
