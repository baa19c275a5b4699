package unwoven;

import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;

@Aspect
public class Unlisted {
    @Before("execution(* small(..))")
    public void never() {
        Rules.runs += 6;
    }
}
