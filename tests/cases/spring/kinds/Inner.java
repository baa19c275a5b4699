package kinds;

import org.aspectj.lang.annotation.After;
import org.aspectj.lang.annotation.AfterReturning;
import org.aspectj.lang.annotation.AfterThrowing;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.aspectj.lang.annotation.Pointcut;

@Aspect
public class Inner {
    @Pointcut("execution(* price(..)) && args(first, ..)")
    void priced(int first) {} //@ +before -price

    @Before("priced(amount)")
    public void note(int amount) { //@ +before -price +all -often
        Main.before = amount; //@ +before -price +all -often
    }

    @After("execution(* price(..))")
    public void count() { //@ +after -price
        Main.afterwards++; //@ +after -price
    }

    @AfterReturning(pointcut = "execution(* price(..))", returning = "result")
    public void keep(int result) { //@ +returned -price
        Main.returned = result; //@ +returned
    }

    @AfterThrowing(pointcut = "execution(* refuse(..))", throwing = "refusal")
    public void complain(IllegalStateException refusal) { //@ +thrown -caught
        Main.thrown = "refused"; //@ +thrown -caught
    }
}
