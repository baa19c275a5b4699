package arguments;

import org.aspectj.lang.JoinPoint;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;

@Aspect
public class Handling {
    @Around("execution(int arguments.Main.same(..))")
    public Object same(ProceedingJoinPoint point) throws Throwable {
        return point.proceed(point.getArgs());
    }

    @Around("execution(int arguments.Main.changed(..)) || call(int arguments.Main.own(..))")
    public Object changed(ProceedingJoinPoint point) throws Throwable {
        Object[] all = point.getArgs();
        all[0] = (Integer) all[0] + 1;              //@ +changed +own
        all[1] = 0;
        return point.proceed(all);
    }

    @Around("execution(int arguments.Main.swapped(..)) && args(first, second)")
    public Object swapped(ProceedingJoinPoint point, int first, int second) throws Throwable {
        return point.proceed(new Object[] {second, first});
    }

    @Around("execution(int arguments.Main.helped(..))")
    public Object helped(ProceedingJoinPoint point) throws Throwable {
        return run(point);                          //@ +helped
    }

    static Object run(ProceedingJoinPoint point) throws Throwable {
        return point.proceed();                     //@ +helped
    }

    @Around("execution(int arguments.Main.added(..))")
    public Object added(ProceedingJoinPoint point) throws Throwable {
        return (Integer) point.proceed() + (Integer) point.getArgs()[0];
    }

    @Around("execution(int arguments.Main.counted(..))")
    public Object counted(ProceedingJoinPoint point) throws Throwable {
        int sum = 0;
        for (Object argument : point.getArgs()) {
            sum += (Integer) argument;              //@ +counted
        }
        return sum;
    }

    @Around("execution(int arguments.Main.summed(..))")
    public Object summed(ProceedingJoinPoint point) {
        return last(point);
    }

    static Object last(JoinPoint point) {
        return (Integer) point.getArgs()[0] + (Integer) point.getArgs()[1]; //@ +summed
    }
}
