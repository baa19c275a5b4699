package unwoven;

import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;

@Aspect
public class Idle {
    @Before("execution(private * unwoven.Main.small(..))")
    public void never() {
        Rules.runs += 5;
    }
}
