/** jcstress tests, which {@code .ci/stress} runs. An outcome that is not listed is forbidden. */
@NullMarked
package io.tandem.stress;

import org.jspecify.annotations.NullMarked;
