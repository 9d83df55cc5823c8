/* Named places where a test can stop or kill the running thread. The shipped build has none. */
#ifndef TANDEM_TEST_POINT_H
#define TANDEM_TEST_POINT_H

#ifdef TANDEM_TEST_POINTS
void test_point_reached(const char *name);
#define TEST_POINT(name) test_point_reached(name)
#else
#define TEST_POINT(name) ((void)0)
#endif

#endif
