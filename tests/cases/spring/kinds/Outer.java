package kinds;

import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.DeclareParents;
import org.aspectj.lang.annotation.Pointcut;

@Aspect
public class Outer {
    @DeclareParents(value = "kinds.Till", defaultImpl = Counted.Simply.class)
    static Counted counted;

    private int surcharge = 2; //@ +price +before -fee

    @Around("execution(* price(..))")
    public Object raise(ProceedingJoinPoint point) throws Throwable { //@ +price +before
        Object[] arguments = point.getArgs(); //@ +price
        arguments[0] = (Integer) arguments[0] + surcharge; //@ +price +before
        return point.proceed(arguments); //@ +price +before
    }

    @Around("@annotation(off)")
    public Object discount(ProceedingJoinPoint point, Off off) throws Throwable { //@ +fee -price
        int full = (Integer) point.proceed(); //@ +fee
        return full - full * off.percent() / 100; //@ +fee
    }

    @Pointcut("execution(* weigh(..)) && args(text)")
    void ofText(String text) {} //@ +tested +passed

    @Around("ofText(word)")
    public Object length(ProceedingJoinPoint point, String word) { //@ +tested -passed
        return word.length(); //@ +tested -passed
    }

    @Around("execution(* missing())")
    public Object nothing(ProceedingJoinPoint point) {
        return null; //@ +missing
    }
}
