package shadows;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;

@Aspect
public class Rewriting {
    @Around("execution(int shadows.Main.left(int)) || execution(int shadows.Main.right(int))")
    public Object raise(ProceedingJoinPoint point) throws Throwable {
        Object[] arguments = point.getArgs();                                   //@ +left +right -cost
        arguments[0] = (Integer) arguments[0] + 1;                              //@ +left +right
        return point.proceed(arguments);                                        //@ +left +right
    }
}
