package unadvised;

import org.aspectj.lang.annotation.After;
import org.aspectj.lang.annotation.Aspect;

/** It is no bean. */
@Aspect
public class Forgotten {
    static int runs;

    @After("execution(* outer())")
    public void count() {
        runs++;
    }
}
